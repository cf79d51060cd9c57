import copy
import gc
import pickle
import random
import threading

import numpy as np
import pytest

from apicalis import DocumentError, Optimizer, solve
from engine.job.registry import KINDS
from tests.support.deployment import eventually

NAMES = [spec.name for spec in KINDS["continuous"].algorithms]
BOX = [(-2, 2)] * 3


def bowl(x):
    return float(np.sum((x - 0.7) ** 2))


def finish(optimizer, function=bowl, between=lambda optimizer: optimizer, order=list):
    """The optimizer at its end, and the point of each trial."""
    points = {}
    while trials := optimizer.ask(1000):
        for trial in order(trials):
            assert trial.id not in points
            points[trial.id] = tuple(trial.x)
            optimizer.tell(trial, function(trial.x))
        optimizer = between(optimizer)
    return optimizer, points


@pytest.mark.parametrize("algorithm", NAMES)
def test_neither_pickling_nor_the_order_of_tells_changes_a_run(algorithm):
    def start():
        return Optimizer(BOX, batch=8, seed=1, max_evaluations=120, algorithm=algorithm)

    shuffler = random.Random(1)
    plain, points = finish(start())
    broken, same_points = finish(
        start(),
        between=lambda each: pickle.loads(pickle.dumps(each)) if shuffler.random() < 0.3 else each,
        order=lambda trials: shuffler.sample(trials, len(trials)),
    )
    assert points == same_points
    assert len(set(points.values())) == plain.result().nfev == 120
    assert broken.result().fun == min(bowl(np.array(x)) for x in points.values())


def test_no_more_than_a_batch_is_out():
    optimizer = Optimizer(BOX, batch=3, seed=1, algorithm="pso")
    first = optimizer.ask(2) + optimizer.ask(5)
    assert [trial.id for trial in first] == [1, 2, 3] and optimizer.pending == first
    assert optimizer.ask() == [] and not optimizer.done
    optimizer.tell(2, 1.0)
    assert [trial.id for trial in optimizer.ask(5)] == [4]


def test_tells_that_are_repeated_or_wrong():
    optimizer = Optimizer(BOX, seed=1, constraints=1, algorithm="pso")
    (trial,) = optimizer.ask()
    for value, constraints in (("1", [0]), (True, [0]), ([1, 2], [0]), (1, None), (1, [0, 0])):
        with pytest.raises(DocumentError):
            optimizer.tell(trial, value, constraints)
    with pytest.raises(ValueError, match="not been handed out"):
        optimizer.tell(2, 1.0, [0])
    optimizer.tell(trial, np.float32(1.5), -1)
    optimizer.tell(trial, 1.5, np.array([-1.0]))
    with pytest.raises(ValueError, match="already told"):
        optimizer.tell(trial, 2.5, [-1])
    assert (optimizer.result().fun, optimizer.result().nfev) == (1.5, 1)


def test_a_trial_that_is_not_told_comes_again():
    optimizer = Optimizer(BOX, seed=1, timeout=0.01)
    first = optimizer.ask()
    assert eventually(optimizer.ask) == first
    optimizer = Optimizer(BOX, seed=1)
    first = optimizer.ask()
    revived = copy.deepcopy(optimizer)
    assert (optimizer.ask(), revived.ask(), revived.ask()) == ([], first, [])


def test_names_integers_log_sense_and_constraints():
    optimizer = Optimizer(
        {"rate": (1e-6, 1), "fins": (2, 40)},
        integers=["fins"],
        log=["rate"],
        sense="max",
        constraints=1,
        max_evaluations=400,
        seed=1,
    )
    while trials := optimizer.ask():
        rate, fins = trials[0].variables.values()
        assert type(fins) is int and 2 <= fins <= 40 and 1e-6 <= rate <= 1
        optimizer.tell(trials[0], fins - (np.log10(rate) + 4) ** 2, [fins - 17.5])
    assert optimizer.result().variables == {"rate": pytest.approx(1e-4, rel=0.2), "fins": 17}


def test_failures_do_not_end_the_search():
    optimizer = Optimizer(BOX, seed=2, max_evaluations=300)
    finish(optimizer, lambda x: None if x[0] < 0 else np.nan if x[1] > 1 else bowl(x))
    assert optimizer.result().nfev == 300 and optimizer.result().fun < 1e-3
    result = finish(Optimizer(BOX, seed=2, max_evaluations=30), lambda x: None)[0].result()
    assert (result.success, result.nfev) == (False, 30)


@pytest.mark.parametrize("algorithm", ["auto", "cma_es", "pso"])
def test_history_is_free_and_never_asked_again(algorithm):
    history = [([0.7, 0.7, 0.7], 0.0), {"x": [1, 1, 1], "value": None}]
    optimizer = Optimizer(
        [(0.1, 2)] * 3, log=[0], history=history, max_evaluations=20, seed=1, algorithm=algorithm
    )
    points = finish(optimizer)[1].values()
    assert len(points) == 20 and (0.7, 0.7, 0.7) not in points
    assert optimizer.result().x.tolist() == [0.7] * 3


@pytest.mark.parametrize("algorithm", ["auto", "pso"])
def test_a_small_grid_is_not_evaluated_twice(algorithm):
    optimizer = Optimizer([(0, 2)] * 2, integrality=True, seed=1, algorithm=algorithm)
    points = list(finish(optimizer)[1].values())
    assert len(points) - len(set(points)) <= (algorithm == "auto")  # its test for noise
    assert optimizer.result().x.tolist() == [1, 1]


def test_a_target_ends_the_run_within_a_generation():
    optimizer = Optimizer(BOX, batch=2, seed=1, algorithm="pso", target=0.5)
    first, second = optimizer.ask(2)
    optimizer.tell(first, 0.4)
    assert optimizer.done and optimizer.ask() == []
    optimizer.tell(second, 0.3)
    assert optimizer.result().success and optimizer.result().fun == 0.3


def test_a_run_that_cannot_be_replayed_goes_on_from_its_values():
    optimizer, points = finish(Optimizer(BOX, seed=1, max_evaluations=60))
    state = optimizer.__getstate__()
    state["request"] |= {"seed": 2, "stop": {"evaluations": 100}}
    upgraded = Optimizer.__new__(Optimizer)
    upgraded.__setstate__(state)
    upgraded, later = finish(upgraded, between=copy.deepcopy)
    assert sorted(later) == list(range(61, 101)) and not set(later.values()) & set(points.values())
    assert upgraded.result().fun <= optimizer.result().fun


def test_a_forgotten_optimizer_leaves_no_thread():
    before = set(threading.enumerate())
    optimizer = Optimizer(BOX)
    optimizer.ask()
    (thread,) = set(threading.enumerate()) - before
    del optimizer
    gc.collect()
    eventually(lambda: not thread.is_alive())


EXTERNAL = {"external": True, "bounds": [[0, 1]]}


@pytest.mark.parametrize(
    ("document", "path"),
    [
        ({"objective": EXTERNAL}, "objective.external"),
        ({"objective": EXTERNAL | {"external": False}}, "objective.external"),
        ({"objective": EXTERNAL | {"external": {"batch": 0}}}, "objective.external.batch"),
        ({"objective": EXTERNAL | {"bounds": [0, 1]}}, "objective.bounds"),
        ({"objective": EXTERNAL | {"noise": {"sigma": 1}}}, "objective.noise"),
        ({"objective": EXTERNAL, "stop": {"evaluations": 100_001}}, "stop.evaluations"),
        ({"objective": EXTERNAL, "schedule": {"events": [{"at": 1, "offset": 1}]}}, "schedule"),
        ({"objective": EXTERNAL, "history": [{"x": [2], "value": 1}]}, "history.0.x"),
        ({"objective": EXTERNAL, "history": [{"x": [1]}]}, "history.0.value"),
        ({"objective": EXTERNAL, "history": [{"x": [1], "y": 1}]}, "history.0.y"),
        ({"objective": {"benchmark": "sphere"}, "history": []}, "history"),
    ],
)
def test_documents_that_are_refused(document, path):
    with pytest.raises(DocumentError) as refusal:
        solve(document)
    assert list(refusal.value.errors) == [path]


@pytest.mark.parametrize("algorithm", sorted(set(NAMES) - {"dopt_ainet", "iaco_r_ls", "am_aco"}))
def test_rounds_are_nearly_full(algorithm):
    optimizer = Optimizer(BOX, batch=8, seed=1, max_evaluations=240, algorithm=algorithm)
    rounds = []
    finish(optimizer, between=lambda each: rounds.append(1) or each)
    assert 240 / (8 * len(rounds)) > 0.75


def test_only_new_points_count_in_a_stall():
    optimizer = Optimizer([(0, 9)] * 2, integrality=True, seed=1, algorithm="acor", max_stall=60)
    values = iter([3.0, None, 2.0, 2.0 - 1e-13] + [2.5] * 100)
    result = finish(optimizer, lambda x: next(values), between=copy.deepcopy)[0].result()
    assert "max_stall" in result.message and result.nfev == 3 + 60


def test_noise_is_reported():
    history = [([0, 0, 0], 1.0), ([0, 0, 0], 1.1)]
    assert "noisy" in Optimizer(BOX, history=history).result().warnings[0]
    assert not Optimizer(BOX, history=history[:1] * 2).result().warnings


def test_a_history_of_trials_goes_by_the_names_of_its_variables():
    trial = {"id": 1, "x": [0.1, 0.9], "variables": {"flow": 0.1, "angle": 0.9}, "value": 1.0}
    reordered = Optimizer({"angle": (0, 1), "flow": (0, 1)}, history=[trial])
    assert reordered.result().variables == trial["variables"]
    renamed = Optimizer({"a": (0, 1), "b": (0, 1)}, history=[trial])
    assert renamed.result().variables == {"a": 0.1, "b": 0.9}
