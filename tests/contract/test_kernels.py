"""Clang 14 gives a kernel an empty body, without a warning, if it is used before it is defined."""

import re
from pathlib import Path

import engine


def used_too_early(source):
    code = re.sub(r'(?s)""".*?"""|#[^\n]*', "", source)
    return [
        kernel[1]
        for kernel in re.finditer(r"(?m)^cdef kernel (\w+)", code)
        if re.search(rf"(?<![\w.])(?<!void ){kernel[1]}\(", code[: kernel.start()])
    ]


def test_an_early_call_is_noticed():
    caller, kernel = "cdef void f():\n    move(1)\n", "cdef kernel move(int n):\n    pass\n"
    assert used_too_early(caller + kernel) == ["move"]
    assert used_too_early(kernel + caller) == []


def test_every_kernel_is_defined_before_it_is_used():
    modules = list(Path(engine.__file__).parent.rglob("*.pyx"))
    found = {path.name: used_too_early(path.read_text(encoding="utf-8")) for path in modules}
    assert modules and not {name: kernels for name, kernels in found.items() if kernels}
