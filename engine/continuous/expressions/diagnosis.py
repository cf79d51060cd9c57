"""Says which operation leaves a formula undefined at a point.

It translates the formula again with numbers for the variables, so that every value is worked out
at once, and notes each operation that makes a number that is not finite out of ones that are.
"""

import ast
from collections.abc import Callable, Sequence

import numpy as np

from engine.continuous.expressions.scope import Scope
from engine.continuous.expressions.syntax import Source
from engine.continuous.expressions.terms import Term, TermError, constant
from engine.continuous.expressions.translator import Translator
from engine.core.aliases import Floats
from engine.spec.errors import DocumentError

_SIGNS = {"Add": "+", "Sub": "-", "Mult": "*", "Div": "/", "FloorDiv": "//", "Mod": "%", "Pow": "^"}


def diagnose(
    sources: Sequence[Source], names: Sequence[str], constants: Scope, point: Floats
) -> str | None:
    """The first source is the objective, and the others are constraints."""
    values = {name: constant(value) for name, value in zip(names, point, strict=False)}
    tracer = _Tracer({"x": constant(point), **constants, **values}, point.size, point.size)
    for source in sources:
        try:
            tracer.objective(source) if source is sources[0] else tracer.constraint(source)
        except DocumentError as error:
            return str(error)  # such as an index outside its list
        if tracer.causes:
            return f"{source.path}: {tracer.causes[0]}"
    return None


class _Tracer(Translator):
    def __init__(self, names: Scope, dimension: int, most_coordinates: int) -> None:
        super().__init__(names, dimension, most_coordinates)
        self.causes: list[str] = []  # that have not yet led back to a finite value
        self._marks: list[int] = []

    def _visit(self, node: ast.expr, scope: Scope) -> Term:
        self._marks.append(len(self.causes))
        try:
            return self._unless_finite(super()._visit(node, scope))
        except (DocumentError, TermError):
            del self.causes[self._marks[-1] :]
            raise
        finally:
            self._marks.pop()

    def _unless_finite(self, value: Term) -> Term:
        if np.isfinite(value.data).all():
            del self.causes[self._marks[-1] :]
        return value

    def _operate(
        self, node: ast.expr, name: str, make: Callable[..., Term], arguments: Sequence[Term]
    ) -> Term:
        value = super()._operate(node, name, make, arguments)
        is_new = ~np.isfinite(value.data)
        is_by_item = all(each.data.shape in ((), is_new.shape) for each in arguments)
        for each in arguments:
            is_new &= np.isfinite(each.data) if is_by_item else np.isfinite(each.data).all()
        if is_new.any():
            item = int(np.argmax(is_new))
            numbers = [float(each.data.flat[item % each.data.size]) for each in arguments]
            reason = _describe(name, numbers if is_by_item else [], float(value.data.flat[item]))
            place = f", at item {item} counted from 0" if value.size is not None else ""
            self.causes.append(self._source.remark(node, reason + place))
        return self._unless_finite(value)


def _describe(name: str, numbers: Sequence[float], value: float) -> str:
    shown = [f"{number:.6g}" for number in numbers] or ["..."]
    if name in _SIGNS:
        operation = f" {_SIGNS[name]} ".join(f"({s})" if s[0] == "-" else s for s in shown)
    else:
        operation = f"{name}({', '.join(shown)})"
    if name in ("Div", "FloorDiv", "Mod") and numbers[-1] == 0:
        return f"{operation} is a division by zero"
    if np.isnan(value):
        return f"{operation} is undefined"
    return f"{operation} is infinite" if 0 in numbers or value < 0 else f"{operation} overflows"
