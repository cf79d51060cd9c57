"""The README and the docs: their commands run, their links lead somewhere."""

import json
import re
import shutil
import subprocess
from pathlib import Path

import pytest

import engine
from docs import make_reference

ROOT = Path(__file__).resolve().parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]

needs_tools = pytest.mark.skipif(
    not all(map(shutil.which, ["curl", "jq"])), reason="needs curl and jq"
)


def blocks(page, language):
    return re.findall(rf"(?ms)^```{language}\n(.*?)^```", (ROOT / page).read_text())


def run_in_shell(page, service, folder):
    script = "\n".join(blocks(page, "sh")).replace(
        "localhost:8000", service.url.removeprefix("http://")
    )
    script = 'set -eo pipefail; curl() { command curl --fail --noproxy "*" "$@"; }\n' + script
    finished = subprocess.run(["bash", "-c", script], cwd=folder, capture_output=True, text=True)
    assert finished.returncode == 0, finished.stderr
    return finished.stdout


@needs_tools
def test_the_readmes_curl_lines(service):
    printed = run_in_shell("README.md", service, ROOT)
    jobs = [json.loads(line) for line in printed.splitlines()]
    assert [job["status"] for job in jobs] == ["succeeded"] * 4
    benchmark, tour, moving, can = (job["result"] for job in jobs)
    assert benchmark["gap"] < 1e-6
    assert sorted(tour["tour"]) == list(range(1, 121))
    assert [epoch["gap"] < 1e-6 for epoch in moving["epochs"]] == [True] * 10
    assert can["variables"]["h"] == pytest.approx(2 * can["variables"]["r"], rel=1e-3)


@needs_tools
def test_the_api_pages_curl_lines(service, tmp_path):
    printed = run_in_shell("docs/api.md", service, tmp_path).splitlines()
    assert printed[1] == "121" and "event: done" in printed and float(printed[-1]) == 14


def test_the_python_pages_examples():
    names = {}
    for example in blocks("docs/python.md", "python"):
        exec(example, names)
    assert names["result"].value < 1
    assert names["fit"].x == pytest.approx([2.5, 1.3], abs=1e-4)


@pytest.mark.parametrize("page", ["jobs", "expressions", "medians", "clustering"])
def test_a_pages_first_job_runs(page):
    assert engine.solve(json.loads(blocks(f"docs/{page}.md", "json")[0])).feasible


def test_the_reference_page_is_current():
    assert make_reference.PAGE.read_text() == make_reference.render(), "run `make docs`"


@pytest.mark.parametrize("page", ["benchmarks.md", "reproduction.md"])
def test_no_table_of_figures_has_an_empty_cell(page):
    assert not re.findall(r"(?m)^.*\| *\|.*", (ROOT / "docs" / page).read_text())


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_files_and_headings(page):
    prose = re.sub(r"(?s)```.*?```|`[^`\n]*`", "", page.read_text())
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", target.read_text().lower())
            assert anchor in [re.sub(r"[^\w -]", "", h).replace(" ", "-") for h in headings]
