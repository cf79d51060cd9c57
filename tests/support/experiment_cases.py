"""Documents and made-up runs that the tests of experiments share."""

from api.experiments.layout import LabelledAlgorithm, LabelledObjective, Layout, Place, Run
from api.experiments.report import Report

SPHERE = {"benchmark": "sphere", "dimension": 3}
SMALL = {
    "objectives": [SPHERE, {"benchmark": "rastrigin", "dimension": 3}],
    "algorithms": ["pso", "bbpso"],
    "runs": 4,
    "stop": {"evaluations": 600},
    "seed": 1,
}
MOVING = {"every": 300, "epochs": 3, "change": {"type": "gaussian", "severity": 0.1}}
SQUARE = [[0, 0], [0, 1], [1, 1], [1, 0], [0.5, -0.5]]
# Means something in each of HTML, SVG, mathtext, LaTeX, Markdown, CSV and the shell.
AWKWARD = "=<b>$\\x{ | _a_ & 5%'\"$"


def made_up(*objectives, maximise=False, target=None, measure="auto"):
    """A report from {label: runs} for each objective. A run is a value, or its result's fields."""
    labels = list(objectives[0])
    runs = []
    for i, objective in enumerate(objectives):
        for j, label in enumerate(labels):
            for k, given in enumerate(objective[label]):
                fields = dict(given) if isinstance(given, dict) else {"value": given}
                status = fields.pop("status", "succeeded")
                result = {"evaluations": 100, "iterations": 10, "seconds": 0.5} | fields
                runs.append(Run(Place(i, j, k), status, result))
    layout = Layout(
        [
            LabelledObjective(f"f{i}", maximise, [target] * len(labels))
            for i in range(len(objectives))
        ],
        [LabelledAlgorithm(label, "pso", {}) for label in labels],
        runs=max(run.place.run for run in runs) + 1,
        seed=0,
        measure=measure,
        success_gap=1e-8,
    )
    return Report(layout, runs)


def run_job(app, document):
    """The job, once it has ended."""
    client = app.client()
    response = client.post("/v1/jobs", json={"seed": 1} | document)
    assert response.status_code == 202, response.text
    app.run_queued()
    return client.get(response.location).json
