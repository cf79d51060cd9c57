"""`minimize`: the engine for a Python function, called the way SciPy's optimisers are."""

import inspect
import math
import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from engine.continuous.domain.space import Space, make_space, read_region
from engine.continuous.domain.tolerance import closeness_for
from engine.continuous.problem.external import ExternalObjective
from engine.continuous.problem.loading import assemble
from engine.continuous.problem.python_function import PythonFunction
from engine.job.external.functions import Map, as_entries, count_workers, run_function
from engine.job.monitor import Monitor, Progress
from engine.job.plan import plan_for
from engine.job.result import Result
from engine.job.run import run_plan
from engine.job.schema import JobSchema
from engine.spec.errors import DocumentError, Faults
from engine.spec.fields import load
from engine.spec.limits import DEFAULT_LIMITS, UNLIMITED_TRIALS

_MESSAGES = {
    "target": "The target was reached.",
    "evaluations": "The budget of evaluations was spent.",
    "iterations": "The limit of iterations was reached.",
    "seconds": "The time limit was reached.",
    "stall": "The last `max_stall` evaluations gained nothing.",
    "cancelled": "The callback asked to stop.",
    "exhausted": "The search offers only points whose values are known.",
    "running": "The search has not ended.",
}


def minimize(
    fun: Callable[..., Any],
    bounds: Any = None,
    *,
    algorithm: str = "auto",
    seed: int | np.random.Generator | None = None,
    max_evaluations: int | None = None,
    target: float | None = None,
    vectorized: bool | Literal["columns", "rows"] = False,
    callback: Callable[..., Any] | None = None,
    x0: ArrayLike | None = None,
    args: Any = (),
    constraints: Any = (),
    tolerance: float | None = None,
    integrality: ArrayLike | None = None,
    bounded: bool = True,
    log: Sequence[int] = (),
    max_iterations: int | None = None,
    max_seconds: float | None = None,
    max_stall: int | None = None,
    parameters: Mapping[str, Any] | None = None,
    workers: int | Map = 1,
    checkpoint: str | os.PathLike[str] | None = None,
    history: Iterable[Any] | None = None,
) -> Any:
    """Minimises fun(x, *args) within `bounds`, and returns SciPy's OptimizeResult.

    bounds       a (low, high) pair for each coordinate, or SciPy's Bounds. None is no limit,
                 and may stand for all of them if there is an `x0`
    vectorized   "columns": fun gets shape (n, points), as in SciPy. "rows": shape (points, n).
                 True: one trial call, counted in the budget, finds which of the two it takes
    callback     called after each iteration with the best x so far or, if its parameter is named
                 `intermediate_result`, a result. Returning True or raising StopIteration stops
    x0           a warm start; the result is never worse
    constraints  SciPy's dicts, Bounds, LinearConstraint or NonlinearConstraint, called point by
                 point. `fun` is never called outside one that has `keep_feasible`
    tolerance    how far an equality may be off; by default it suits the size of each
    integrality  true for each coordinate that must be whole
    bounded      False lets the search leave the bounds
    log          the indices of the coordinates to search on a logarithmic scale
    max_stall    ends the run after this many evaluations in a row without a real gain
    parameters   the algorithm's own
    workers      how many processes call `fun` (-1: one for each core), or a map-like callable
    checkpoint   a file that keeps every value; the same call then resumes where it was cut off
    history      earlier evaluations, outside the budget, as (x, value) pairs

    The result has x, fun, nfev, nit, success, status, message, seed and constr_violation.
    Whatever `fun` or `callback` raises ends the run and is raised here.
    """
    if not callable(fun) or not (callback is None or callable(callback)):
        raise TypeError("`fun` and `callback` must be callable.")
    if vectorized not in (False, True, "columns", "rows"):
        raise ValueError('`vectorized` must be False, True, "columns" or "rows".')
    if tolerance is not None and not 0 <= tolerance < math.inf:
        raise ValueError("`tolerance` must be a number from 0.")
    initial = None if x0 is None else np.atleast_1d(np.asarray(x0, dtype=np.float64))
    space = _read_space(bounds, initial, bounded, integrality, log)
    stop = {
        "evaluations": max_evaluations,
        "iterations": max_iterations,
        "seconds": max_seconds,
        "stall": max_stall,
        "target": target,
    }
    job = {
        "objective": {},
        "algorithm": algorithm,
        "parameters": dict(parameters or {}),
        "initial": initial,
        "stop": stop,
        "seed": seed.integers(2**32) if isinstance(seed, np.random.Generator) else seed,
    }
    function = PythonFunction(
        fun, args, constraints, space, tolerance=tolerance, closeness=closeness_for(algorithm)
    )
    objective = assemble(
        {"bounded": bounded, "tolerance": tolerance},
        space,
        lambda *_: function.landscape(),
        constraint_count=len(function.equalities),
    )
    batch = count_workers(workers)
    if external := workers != 1 or checkpoint is not None or history is not None:
        equalities = tuple(function.equalities)
        objective = ExternalObjective.of(objective, batch=batch, equalities=equalities)
        job["history"] = as_entries(history, function)
    plan = plan_for(objective, load(JobSchema, job), UNLIMITED_TRIALS, Faults())
    spent = 0
    limits = plan.request["stop"]
    if isinstance(vectorized, str):
        function.layout = vectorized
    elif vectorized and limits.get("evaluations", math.inf) > objective.dimension + 1:
        spent = function.find_layout()
        if "evaluations" in limits:
            limits["evaluations"] -= spent
    elif vectorized:
        function.layout = "columns"
    monitor = callback and _CallbackMonitor(callback)
    if external:
        result = run_function(
            plan,
            function,
            monitor,
            workers,
            checkpoint,
            constraints=constraints,
            seeded=seed is not None,
        )
    else:
        result = run_plan(plan, monitor)
    if not result.feasible and result.x and not function.may_be_called_at(np.array(result.x)):
        result = replace(result, value=None)
    return in_scipy_form(result, spent - function.spared, target)


def _read_space(
    bounds: Any, initial: Any, bounded: bool, integrality: ArrayLike | None, log: Sequence[int]
) -> Space:
    if hasattr(bounds, "lb"):
        bounds = np.transpose(np.broadcast_arrays(bounds.lb, bounds.ub))
    if bounds is None and initial is not None:
        bounds = [(None, None)]
    try:
        given = np.atleast_2d(np.array(bounds, dtype=object))
        pairs = np.where(given == None, [-np.inf, np.inf], given).astype(np.float64)  # noqa: E711
    except (TypeError, ValueError):
        given = pairs = np.empty((0, 0))
    if given.ndim != 2 or given.shape[1] != 2 or not 0 < len(pairs) <= DEFAULT_LIMITS.dimension:
        raise DocumentError.at("bounds", "Needs a (low, high) pair for each coordinate.")
    if len(pairs) == 1 and initial is not None and initial.size:
        pairs = np.repeat(pairs, initial.size, axis=0)
    whole = np.broadcast_to(False if integrality is None else integrality, len(pairs))
    region = read_region(pairs.tolist(), len(pairs), "bounds")
    return make_space(region, None, bounded, np.flatnonzero(whole).tolist(), list(log))


def _scipy_result(**fields: Any) -> Any:
    from scipy.optimize import OptimizeResult  # slow to import, and no job needs it

    return OptimizeResult(**fields)


def in_scipy_form(result: Result, spent: int, target: float | None) -> Any:
    message = _MESSAGES.get(result.stopped, result.stopped)
    status = int(
        result.stopped == "cancelled" or (target is not None and result.stopped != "target")
    )
    if not result.feasible:
        status = 2
        message += " No point was found that is feasible and has a finite value."
    return _scipy_result(
        x=None if result.x is None else np.array(result.x, dtype=np.float64),
        fun=math.nan if result.value is None else result.value,
        nfev=result.evaluations + spent,
        nit=result.iterations,
        success=status == 0,
        status=status,
        message=" ".join([message, *result.warnings] if result.feasible else [message]),
        seed=result.request["seed"],
        constr_violation=result.violation or (0.0 if result.feasible else math.inf),
    )


class _CallbackMonitor(Monitor):
    every_iteration = True

    def __init__(self, callback: Callable[..., Any]) -> None:
        self._callback = callback
        self._iterations = 0
        self._stop = False
        try:
            parameters = dict(inspect.signature(callback).parameters)
        except (TypeError, ValueError):  # some built-in callables have no signature
            parameters = {}
        self._names = list(parameters)
        # differential_evolution's older form takes the convergence too, under any name.
        required = [
            each
            for each in parameters.values()
            if each.default is each.empty and each.kind <= each.POSITIONAL_OR_KEYWORD
        ]
        self._takes_two = len(required) == 2

    def progress(self, progress: Progress) -> None:
        if progress.iterations == self._iterations:
            return
        self._iterations = progress.iterations
        x = np.array(progress.solution()["x"], dtype=np.float64)
        try:
            if self._names == ["intermediate_result"]:
                value = math.nan if progress.value is None else progress.value
                so_far = _scipy_result(
                    x=x, fun=value, nfev=progress.evaluations, nit=progress.iterations
                )
                answer = self._callback(intermediate_result=so_far)
            elif self._takes_two:
                answer = self._callback(x, progress.fraction)
            elif "convergence" in self._names:
                answer = self._callback(x, convergence=progress.fraction)
            else:
                answer = self._callback(x)
        except StopIteration:
            answer = True
        self._stop = answer is True or answer is np.True_

    def cancelled(self) -> bool:
        return self._stop
