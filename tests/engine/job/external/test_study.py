import time

from engine.continuous.problem.outcome import Outcome
from engine.job.external.study import Study
from engine.job.external.suspended_run import SuspendedRun
from engine.job.plan import prepare


def study_of(seconds):
    objective = {"external": True, "bounds": [[0, 1]] * 2}
    return Study(prepare({"objective": objective, "stop": {"seconds": seconds}, "seed": 1}))


def step(study):
    for trial, point in study.open_trials().items():
        study.log.tell(trial, Outcome(float(point @ point)))


def test_a_solver_that_is_kept_waiting_spends_no_seconds(monkeypatch):
    evaluate = SuspendedRun._evaluate
    monkeypatch.setattr(SuspendedRun, "_evaluate", lambda *args: time.sleep(0.2) or evaluate(*args))
    study = study_of(0.3)
    for _ in range(3):
        step(study)
    assert study.stopped is None and study.log.seconds > 0


def test_a_replay_does_not_count_again():
    study = study_of(60)
    step(study)
    study.log.seconds = 60 - 1e-6
    study.close()
    assert study.open_trials() and study.log.seconds == 60 - 1e-6


def test_the_solvers_own_time_does_count():
    study = study_of(0.01)
    while not study.stopped:
        step(study)
    assert study.stopped == "seconds"
