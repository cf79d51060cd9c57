"""The forms that submit jobs and experiments."""

import gzip
import json
import re

import pytest

from api.dashboard.builder import MOST_ENTRIES
from api.dashboard.examples import EXAMPLES
from api.store.tables import parts
from engine.job.registry import ALGORITHMS, KINDS
from tests.support.deployment import ROOT
from tests.support.experiment_cases import SMALL, SPHERE
from tests.support.pages import STOPS, cells, fields_in, inside, press
from tests.support.service import RECTANGLE, InProcess

SECRET = "a-secret-0123456789"
FILES = [*sorted(ROOT.glob("examples/*.json")), ROOT / "tests/data/field/half_open_null.json"]


@pytest.fixture
def client(app):
    return app.client()


def as_json(client, page, typed=()):
    if "document" not in fields_in(page):
        page = press(client, page, "json", typed)
    return json.loads(fields_in(page)["document"])


def json_view(client, noun="job"):
    return press(client, client.get(f"/{noun}s/new"), "json")


def form_of(client, document):
    return press(client, json_view(client), "fields", {"document": json.dumps(document)})


def submitted(client, response):
    assert response.status_code == 303, response.text
    return client.get(f"/v1{response.location}").json["request"]


@pytest.mark.parametrize(("noun", "name"), [(n, k) for n in EXAMPLES for k in EXAMPLES[n]])
def test_each_example_fills_the_fields_and_runs(client, noun, name):
    page = client.get(f"/{noun}s/new", query_string={"example": name})
    assert "document" not in fields_in(page)
    assert as_json(client, page) == EXAMPLES[noun][name]
    submitted(client, press(client, page, "run", {"runs": "1"} if noun == "experiment" else {}))


@pytest.mark.parametrize(
    "document",
    [
        *(json.loads(file.read_text()) for file in FILES),
        {"objective": SPHERE, "name": "12", "tags": ["a, b", "7"], "metadata": {"k": None}},
        {"objective": {"tsplib": "grid64", "closed": False}, "seed": 2**53 + 1},
        {"objective": {"cities": [[0, 0], [1, 1]], "names": ["12", "b"], "start": "12"}},
        {"objective": {"external": {"batch": 4}, "bounds": [[0, None]]}, "history": []},
        {"objective": {"patterns": ["0110", "1000"]}},
    ],
)
def test_a_document_comes_through_the_fields_unchanged(client, document):
    page = form_of(client, document)
    assert "document" not in fields_in(page)
    assert as_json(client, page) == document


@pytest.mark.parametrize(
    "document",
    [
        {"objective": SPHERE, "sead": 1},
        {"objective": SPHERE, "algorithm": "pso", "parameters": {"ants": 3}},
        {"objective": {"benchmark": ["sphere"]}, "algorithm": {"a": 1}, "schedule": 5},
        {"objective": 7},
        SMALL | {"algorithms": [{"algorithm": "pso", "stop": {"seconds": 1}}]},
        SMALL | {"objectives": [SPHERE] * (MOST_ENTRIES + 1)},
    ],
)
def test_what_has_no_field_stays_in_the_json_view(client, document):
    assert json.loads(fields_in(form_of(client, document))["document"]) == document


def test_the_largest_form_can_be_posted(client):
    widest = max(KINDS["continuous"].algorithms, key=lambda spec: len(spec.parameters)).name
    objectives = [{"benchmark": "moving_peaks"}] * MOST_ENTRIES
    document = {"objectives": objectives, "algorithms": [widest] * MOST_ENTRIES}
    assert as_json(client, form_of(client, document)) == document


def test_every_algorithm_and_change_brings_its_own_fields(client):
    start = client.get("/jobs/new")

    def offered(kind, prefix, typed):
        typed["objective"] = f"{kind}.{next(iter(KINDS[kind].forms))}"
        fields = fields_in(press(client, start, "update", typed))
        return {path.removeprefix(prefix) for path in fields if path.startswith(prefix)}

    for spec in ALGORITHMS:
        assert offered(spec.kind, "parameters.", {"algorithm": spec.name}) == set(spec.parameters)
    for kind in KINDS.values():
        for name, change in kind.change_types.items():
            found = offered(kind.name, "schedule.change.", {"schedule.change.type": name})
            assert found == {"type", *change.parameters}


def test_a_field_shows_its_default_and_its_range(client):
    page = press(client, client.get("/jobs/new"), "update", {"objective.benchmark": "moving_peaks"})
    assert "At least 1 and at most 1,000." in inside(page, "objective.peaks-notes")
    assert 'value="" placeholder="10"' in page.text.partition('id="objective.peaks"')[2][:200]


def test_a_formula_is_read_as_people_type_it(client):
    typed = {
        "objective.expression": "a * k\n + sum(t)",
        "objective.bounds": "a: -1,2.5\n\nk = 0 to 9\nc: 1, inf",
        "objective.constants": "t: [1, 2]\nm = 1e3",
        "objective.constraints": "a <= k\n[a <= 1, k <= 5]",
        "objective.integers": "k",
        "objective.sense": "max",
        "stop.evaluations": " 1e3 ",
        "tags": "north, 2025",
    }
    assert as_json(client, client.get("/jobs/new?problem=continuous.expression"), typed) == {
        "objective": {
            "expression": "a * k\n + sum(t)",
            "bounds": {"a": [-1, 2.5], "k": [0, 9], "c": [1, None]},
            "constants": {"t": [1, 2], "m": 1000},
            "constraints": ["a <= k", "[a <= 1, k <= 5]"],
            "integers": ["k"],
            "sense": "max",
        },
        "stop": {"evaluations": 1000},
        "tags": ["north", "2025"],
    }


@pytest.mark.parametrize(
    ("path", "field", "text", "words"),
    [
        ("jobs/new", "objective.benchmark", "sphear", "'sphear' is unknown"),
        ("jobs/new", "objective.bounds", "[1,", "not valid JSON"),
        ("jobs/new", "stop.evaluations", "10,000", "whole number"),
        ("jobs/new", "stop.target", "nan", "finite number"),
        ("jobs/new", "seed", "9" * 30, "at most"),
        ("jobs/new?example=formula", "objective.expression", "", "This is needed"),
        ("jobs/new?example=formula", "objective.bounds", "a: 1, 2\na: 3, 4", "'a' appears twice"),
        ("jobs/new?example=formula", "objective.bounds", "radius: 0,5, 2", "radius: "),
        ("jobs/new?example=formula", "objective.bounds", "r: 0, 1,000", "no comma inside"),
        ("jobs/new?example=formula", "objective.constraints", "radius < 1\n</textarea>", "Item 2"),
        ("experiments/new", "algorithms.0.parameters.particles", "5, 0", "at least"),
        ("experiments/new", "algorithms.0.parameters.particles", "2,500, 3,500", "no comma inside"),
        ("experiments/new", "algorithms.0.parameters.particles", "5,050", "no comma inside"),
        ("experiments/new", "algorithms.0.parameters.inertia", "0,5", "no comma inside"),
        ("experiments/new", "objectives.2.dimension", "0", "at least 1"),
    ],
)
def test_a_fault_stands_beside_its_field_and_the_typing_is_kept(client, path, field, text, words):
    page = press(client, client.get(f"/{path}"), "run", {field: text})
    assert page.status_code == 422
    assert words in inside(page, f"{field}-notes")
    assert page.text.count("aria-invalid") == 1
    assert fields_in(page)[field] == text


@pytest.mark.parametrize("text", ["10,20,30", "10, 20, 30"])
def test_a_sweep_is_typed_with_or_without_spaces(client, text):
    typed = {"algorithms.0.parameters.particles": text}
    document = as_json(client, client.get("/experiments/new"), typed)
    assert document["algorithms"][0]["parameters"]["particles"] == [10, 20, 30]


def test_nothing_typed_is_dropped_in_silence_when_a_choice_changes(client):
    page = form_of(
        client, {"objective": SPHERE, "algorithm": "pso", "parameters": {"particles": 7}}
    )
    page = press(client, page, "run", {"algorithm": "cma_es"})
    assert "The fields have changed" in page.text
    assert submitted(client, press(client, page, "run"))["algorithm"] == "cma_es"
    assert (
        fields_in(press(client, page, "update", {"objective": "tour.tsplib"}))["algorithm"]
        == "auto"
    )


def test_an_experiment_gains_and_loses_entries(client):
    page = press(client, form_of(client, SMALL), "add objectives")
    page = press(client, page, "remove objectives.0", {"objectives.2.benchmark": "levy"})
    page = press(client, page, "remove algorithms.1")
    document = as_json(client, page, {"algorithms.0.parameters.topology": "gbest, lbest"})
    assert document["objectives"] == [SMALL["objectives"][1], SPHERE | {"benchmark": "levy"}]
    sweep = {"algorithm": "pso", "parameters": {"topology": ["gbest", "lbest"]}}
    assert document["algorithms"] == [sweep]


@pytest.mark.parametrize(
    ("end", "names"),
    [
        ("", ["Depot", "<b>Mill", "Inn"]),
        ("anywhere", ["Depot", "<b>Mill", "Inn"]),
        ("0", ["Depot", "Inn", "<b>Mill"]),
    ],
)
def test_a_file_is_shown_as_read_before_its_route_is_planned(app, client, end, names):
    page = press(client, client.get("/jobs/new?problem=tour.instance"), "run", file=STOPS.encode())
    assert "upload.csv was read as 3 places on Earth" in page.text.replace("</strong>", "")
    assert cells(page, "first-stops")[0] == ["0", "<b>Mill", "1", "10"]
    assert client.get("/v1/jobs").json["items"] == []
    response = press(client, page, "run", {"objective.start": "2", "objective.end": end})
    app.run_queued()
    result = client.get(f"/v1{response.location}").json["result"]
    assert (result["names"], result["closed"]) == (names, not end)
    again = fields_in(client.get(f"/jobs/new?like={response.location.rpartition('/')[2]}"))
    assert (again["objective.start"], again["objective.end"]) == ("2", end)


def test_a_wrong_guess_is_corrected_before_the_run_and_forgotten_with_its_file(client):
    page = press(client, json_view(client), "run", file=STOPS.encode())
    page = press(client, page, "update", {"objective.metric": "euclidean", "objective.start": "2"})
    assert "plain coordinates" in inside(page, "reading")
    page = press(client, page, "update", file=gzip.compress(RECTANGLE))
    assert as_json(client, page)["objective"].keys() == {"instance"}


def test_the_field_that_a_warning_advises_is_in_view_and_settles_it(client):
    matrix = (ROOT / "tests/data/field/no_road_minus1.csv").read_bytes()
    page = press(client, json_view(client), "run", file=matrix)
    assert page.text.index('id="objective.no_road"') < page.text.index('id="more-objective"')
    page = press(client, page, "update", {"objective.no_road": "-1"})
    assert "roads are missing" in page.text
    assert "taken for a real one" not in page.text


@pytest.mark.parametrize(
    ("content", "words"),
    [(b"", "empty"), (b'{"objective": ', "not valid JSON"), (b"<html>", "HTML")],
)
def test_a_bad_file_is_explained_beside_its_field(client, content, words):
    for page in (json_view(client), client.get("/jobs/new?problem=tour.instance")):
        assert words in inside(press(client, page, "run", file=content), "file-notes")


def test_an_uploaded_document_goes_where_it_belongs_and_shows_its_faults(client):
    response = press(client, json_view(client), "run", file=json.dumps(SMALL).encode("utf-16"))
    assert submitted(client, response)["objectives"] == SMALL["objectives"]
    document = {"objective": SPHERE, "sead": 1}
    page = press(client, json_view(client), "run", file=json.dumps(document).encode())
    assert "sead: Unknown field. Did you mean 'seed'?" in inside(page, "document-notes")
    assert as_json(client, page) == document


def test_a_full_queue_loses_no_typing(tmp_path):
    client = InProcess(data_dir=tmp_path, max_queued=1).client()
    _, page = (press(client, client.get("/jobs/new"), "run", {"name": "mine"}) for _ in range(2))
    assert (page.status_code, fields_in(page)["name"]) == (429, "mine")


@pytest.mark.parametrize(
    "document",
    [
        {"objective": SPHERE, "algorithm": "pso", "name": "mine", "tags": ["a"]},
        {"objective": SPHERE | {"bounds": [-100, 100]}, "stop": {"evaluations": 100_000}},
        {"objective": {"benchmark": "moving_peaks"}, "schedule": {"epochs": 3}, "seed": 4},
        {"objective": {"expression": "a", "bounds": {"a": [0, 1]}}},
        {"objective": {"cities": [[k, k * k] for k in range(40)]}},
    ],
)
def test_edit_and_run_again_starts_from_what_was_given(client, document):
    job_id = client.post("/v1/jobs", json=document).json["id"]
    assert as_json(client, client.get(f"/jobs/new?like={job_id}")) == document


def test_a_job_that_has_only_its_request_starts_without_the_defaults(app, client):
    document = {"objective": SPHERE, "algorithm": "pso", "parameters": {"particles": 7}, "seed": 3}
    document["schedule"] = {"every": 50, "epochs": 3, "change": {"type": "circular", "period": 9}}
    job_id = client.post("/v1/jobs", json=document).json["id"]
    with app.database.write() as connection:
        connection.execute(parts.delete().where(parts.c.name == "given"))
    assert as_json(client, client.get(f"/jobs/new?like={job_id}")) == document


def test_a_webhooks_secret_is_on_no_page_and_in_no_document(tmp_path):
    app = InProcess(data_dir=tmp_path, webhook_allow="http://127.0.0.1:9/hooks")
    client, hook = app.client(), {"url": "http://127.0.0.1:9/hooks", "secret": SECRET}
    text = json.dumps({"objective": SPHERE, "webhook": hook})
    job = press(client, json_view(client), "run", {"document": text}).location
    pages = [client.get(job), client.get(f"/jobs/new?like={job.rpartition('/')[2]}")]
    assert "webhook is not copied" in pages[1].text
    for action, typed in (("fields", text), ("run", text[:-1]), ("run", text.replace("3}", "0}"))):
        pages.append(press(client, json_view(client), action, {"document": typed}))
        assert "type it in again" in pages[-1].text
    with app.database.read() as connection:
        stored = [row.content for row in connection.execute(parts.select())]
    assert not any(SECRET in each for each in [*stored, *(page.text for page in pages)])


@pytest.mark.parametrize("write", [json.dumps, repr, lambda each: repr(each).replace("'", "")])
def test_a_secret_is_blanked_whatever_surrounds_it(client, write):
    hook = {"url": "http://127.0.0.1:9/{job}", "secret": SECRET}
    text = write({"metadata": {"secret": "kept"}, "webhook": hook, "objective": {}})
    shown = fields_in(press(client, json_view(client), "run", {"document": text}))["document"]
    assert shown.replace('""', "") == re.sub(f"[\"']?{SECRET}[\"']?", "", text)
