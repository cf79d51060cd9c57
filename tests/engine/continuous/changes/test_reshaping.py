"""Changes of Types II to IV, against their formulas."""

import math

import numpy as np
import pytest

from engine import DocumentError, Monitor, solve
from engine.job.plan import prepare
from engine.job.resume import Resumption
from engine.job.run import run_plan

RASTRIGIN = {"benchmark": "rastrigin", "dimension": 1, "bounds": [-10, 10]}
BOWL = {"expression": "(a - c)**2 + b**2", "bounds": {"a": [-5, 5], "b": [-5, 5]}}
BOWL["constants"] = {"c": 1}


def values_after(objective, events, points):
    problem = prepare({"objective": objective}).create_problem()
    for event in events:
        problem.apply_event(event)
    problem.environment_changed()
    return problem.appraise(np.array(points, dtype=float))[0]


def listed(objective, *events, **job):
    events = [{"at": 3000 * (k + 1)} | event for k, event in enumerate(events)]
    stop = {"evaluations": 3000 * len(events) + 6000}
    return solve({"objective": objective, "schedule": {"events": events}, "stop": stop} | job)


def test_the_dissertations_examples():
    assert values_after(RASTRIGIN, [{"power": 1.2}], [[0.5], [0]]) == pytest.approx(
        [20.25**1.2, 0], rel=1e-14
    )
    added = values_after(RASTRIGIN, [{"add_term": "exp(-x[0] / 1.7)"}], [[0.5]])
    assert added == pytest.approx([20.25 + math.exp(-0.5 / 1.7)])


def test_events_compose_in_order_and_a_shift_moves_all_before_it():
    events = [
        {"shift": [1, 0], "offset": -9},
        {"offset": 2, "add_term": "c * a * b", "power": 0.5},
        {"shift": [0, 2]},
        {"power": 3},
    ]
    points = np.random.default_rng(1).uniform(-5, 5, (700, 2))
    a, b = points[:, 0], points[:, 1] - 2
    first = (a - 2) ** 2 + b**2 - 9
    expected = (np.sign(first) * np.sqrt(np.abs(first)) + a * b + 2) ** 3
    assert values_after(BOWL, events, points) == pytest.approx(expected, rel=1e-9, abs=1e-12)


@pytest.mark.parametrize("informed", [True, False])
@pytest.mark.parametrize("algorithm", ["auto", "pso"])
def test_a_run_follows_a_term_to_its_new_optimum(algorithm, informed):
    schedule = {"events": [{"at": 3000, "add_term": "4 * a - 2 * b"}], "informed": informed}
    result = listed(BOWL, {}, algorithm=algorithm, schedule=schedule, seed=1)
    assert result.x == pytest.approx([-1, 1], abs=1e-3)
    assert result.value == pytest.approx(-1, abs=1e-5)


def test_a_power_maps_the_optimum_and_a_term_hides_it():
    sphere = {"benchmark": "sphere", "dimension": 2}
    result = listed(sphere, {"offset": -4}, {"power": 1.5}, {"add_term": "x[0]"}, seed=1)
    assert [epoch["optimum"] for epoch in result.epochs] == [0, -4, pytest.approx(-8), None]
    assert result.epochs[2]["gap"] < 1e-6 and result.epochs[3]["time_to_recover"] is None


def test_a_listed_term_is_compiled_once(monkeypatch):
    plan = prepare({"objective": BOWL, "schedule": {"events": [{"at": 5, "add_term": "a + 7"}]}})
    monkeypatch.delattr("engine.continuous.problem.objective.compile_term")
    problem, origin = plan.create_problem(), np.zeros((1, 2))
    (before,), _ = problem.appraise(origin)
    problem.apply_event({"add_term": "a + 7"})
    assert problem.appraise(origin)[0] == [before + 7]


class Changing(Monitor):
    def __init__(self, event):
        self.waiting = [event]

    def changes(self, evaluations):
        waiting, self.waiting = self.waiting, []
        return waiting


def test_a_live_power_follows_moving_peaks():
    job = {"objective": {"benchmark": "moving_peaks"}, "schedule": {"every": 500, "epochs": 4}}
    plain = solve(job | {"seed": 1})
    raised = solve(job | {"seed": 1}, monitor=Changing({"power": 2}))
    assert raised.optimum == pytest.approx(plain.optimum**2)


def test_a_resumed_run_meets_a_live_change_in_its_old_place():
    job = {"objective": BOWL, "stop": {"evaluations": 9000}, "seed": 1}
    job["schedule"] = {"events": [{"at": 1000, "power": 2}, {"at": 4000, "power": 0.5}]}
    first = solve(job, monitor=Changing({"offset": 3}))
    assert first.epochs[0]["live_changes"] == {"at": 0, "count": 1}
    stored = {"value": 9.0, "evaluations": 2000, "iterations": 9, "seconds": 1.0, "epoch": 1}
    resumption = Resumption(prepare(job), stored, {}, first.epochs, changed=True)
    monitor = Changing({"offset": 3})
    monitor.waiting.append({"offset": 7})  # this one is new
    result = resumption.result(run_plan(resumption.plan, monitor))
    assert [epoch["value"] for epoch in result.epochs] == pytest.approx([3, 16, 4])
    assert result.epochs[1]["live_changes"] == {"at": 2000, "count": 1}


def test_a_live_term_moves_the_answer_of_a_fit():
    fit = {"expression": "sum((k * t - y)**2)", "bounds": {"k": [-10, 10]}}
    fit["constants"] = {"t": [1, 2], "y": [2, 4]}
    job = {"objective": fit, "stop": {"evaluations": 5000}, "seed": 1}
    assert solve(job, monitor=Changing({"add_term": "10 * k"})).x == pytest.approx([1], abs=1e-5)


def test_periodic_offsets_leave_the_path_alone():
    def optima(**more):
        change = {"type": "gaussian", "severity": 0.5, **more}
        schedule = {"every": 1, "epochs": 400, "change": change}
        job = {"objective": {"benchmark": "sphere", "dimension": 2}, "schedule": schedule}
        epochs = solve(job | {"algorithm": "pso", "seed": 1}).epochs
        return [each["optimum"] for each in epochs], epochs[5]["distance"]

    (moved, distance), (still, same_distance) = optima(offset_severity=3), optima()
    assert np.std(np.diff(moved)) == pytest.approx(3, rel=0.15) and not any(still)
    assert distance == same_distance


@pytest.mark.parametrize(
    ("events", "path", "words"),
    [
        ([{"power": 0}], "schedule.events.0.power", "0"),
        ([{"add_term": "a + d"}], "schedule.events.0.add_term", "d"),
        ([{"add_term": "x[2]"}], "schedule.events.0.add_term", "x"),
        ([{"power": 1.01}] * 101, "schedule.events", "at most 100"),
        ([{"add_term": "a" + " " * 60_000}] * 2, "schedule.events", "characters"),
    ],
)
def test_a_bad_event_is_refused_where_it_stands(events, path, words):
    with pytest.raises(DocumentError) as refusal:
        listed(BOWL, *events)
    assert words in refusal.value.errors[path][0]


def test_live_changes_count_toward_the_limit():
    plan = prepare({"objective": BOWL, "schedule": {"events": [{"at": 5, "power": 2}]}})
    assert plan.check_event({"add_term": "a"}, [{"power": 2}] * 98) == {"add_term": "a"}
    with pytest.raises(DocumentError, match="at most 100"):
        plan.check_event({"add_term": "a"}, [{"power": 2}] * 99)
