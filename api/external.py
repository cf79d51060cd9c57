"""External jobs, which no solver process holds: a request that needs new points runs the solver.

The store's trials are the whole state. Each web process keeps copies of the studies that it has
served lately, and brings one up to date before it uses it, so any process can answer any request.
"""

import threading
from collections import Counter, OrderedDict
from collections.abc import Callable, Mapping

import numpy as np
import orjson
import sqlalchemy as sa

from api.service import Service
from api.settings import MEGABYTE
from api.store import idempotency, storage, trials
from api.store.database import Row
from api.store.idempotency import Idempotency
from api.store.jobs import Job
from api.store.reports import Report
from api.strict_json import dumps
from engine import DocumentError
from engine.continuous.problem.external import ExternalObjective
from engine.continuous.problem.outcome import Outcome
from engine.core.aliases import Floats, Json
from engine.job.external.log import FIRST_ID
from engine.job.external.study import Study, choose_trials
from engine.job.plan import Plan

MOST_JOB_BYTES = 256 * MEGABYTE
_CACHE_BYTES = 2 * MOST_JOB_BYTES
_MOST_CACHED = 200  # Each may hold a sleeping thread.
_BYTES_PER_NUMBER = 25
_BYTES_PER_ROW = 150


def check_size(plan: Plan) -> None:
    """An external job lives in a web process, which has less room than a solver."""
    if not isinstance(plan.objective, ExternalObjective):
        return
    count = plan.stop.get("evaluations", plan.limits.trials) + len(plan.request.get("history", ()))
    if (size := plan.memory + plan.objective.log_memory(count)) > MOST_JOB_BYTES:
        raise DocumentError.at(
            "stop.evaluations",
            f"With {count:,} trials this job needs about {size / MEGABYTE:,.0f} MB of memory, and "
            f"an external job may take {MOST_JOB_BYTES // MEGABYTE} MB. Lower this limit or the "
            "population.",
        )


class ExternalJob:
    def __init__(self, service: Service, job: Job, plan: Plan) -> None:
        assert isinstance(plan.objective, ExternalObjective)
        self.objective = plan.objective
        self._service = service
        self._id, self.owner = job.id, job.owner
        self._study = Study(plan)
        self._plan_bytes = plan.memory
        self._lock = threading.Lock()

    @property
    def memory(self) -> int:
        return self._plan_bytes + self.objective.log_memory(len(self._study.log.points))

    def ask(
        self,
        count: int,
        repeat: Idempotency | None,
        *,
        running: bool,
        charge_cpu: Callable[[float], None],
    ) -> list[Json]:
        """`running` is whether the job was when last seen.

        The solver has a thread of its own, so `charge_cpu` is told the seconds that it took.
        """
        with self._lock:
            self._refresh()
            study = self._study
            if self._has_nothing_for(repeat):
                return []
            # Outside the transaction, since it may take long.
            before = study.cpu_seconds
            points, origin = study.propose() if running else ({}, FIRST_ID)
            charge_cpu(study.cpu_seconds - before)
            with self._service.database.write() as connection:
                job = trials.lock_job(connection, self._id)
                if earlier := idempotency.recall(connection, repeat):
                    chosen = orjson.loads(earlier)
                elif job is None or job.status != "running":
                    return []
                else:
                    self._catch_up(connection)
                    # Another process may have proposed the same meanwhile.
                    if points and min(points) > study.log.last_id:
                        self._store_points(connection, points, origin)
                        self._report(connection, job)
                    elif study.stopped:
                        self._report(connection, job)
                    chosen = [] if study.stopped else self._hand_out(connection, count, repeat)
            if any(trial not in study.log.points for trial in chosen):
                self._refresh()
            if study.stopped:
                self._service.news.publish(self._id)
            return [{"id": k, **study.log.describe(study.log.points[k])} for k in chosen]

    def _has_nothing_for(self, repeat: Idempotency | None) -> bool:
        """Every tell wakes all the workers that wait, and they must not queue up to write."""
        if not self._study.log.open or self._study.stopped:
            return False
        with self._service.database.read() as connection:
            waiting = trials.waiting(connection, self._id)
            if not waiting or choose_trials(waiting, self.objective.batch):
                return False
            return idempotency.recall(connection, repeat) is None

    def _store_points(
        self, connection: sa.Connection, points: Mapping[int, Floats], origin: int
    ) -> None:
        """Takes the room for the values too, so that no tell is refused for lack of it."""
        numbers = self.objective.dimension + 1 + self.objective.constraint_count
        self._charge(connection, len(points) * (_BYTES_PER_ROW + _BYTES_PER_NUMBER * numbers))
        trials.propose(connection, self._id, {k: x.tolist() for k, x in points.items()}, origin)

    def _hand_out(
        self, connection: sa.Connection, count: int, repeat: Idempotency | None
    ) -> list[int]:
        waiting = trials.waiting(connection, self._id)
        chosen = choose_trials(waiting, self.objective.batch)[:count]
        if chosen:
            trials.hand_out(connection, self._id, chosen, self.objective.timeout)
        if chosen and repeat:
            self._charge(connection, storage.ROW_BYTES)
            idempotency.remember(connection, repeat, dumps(chosen), job_id=self._id)
        return chosen

    def _charge(self, connection: sa.Connection, size: int) -> None:
        limit = self._service.settings.max_stored
        storage.charge_job(connection, self.owner, self._id, size, limit)

    def tell(self, told: list[tuple[int, Outcome]]) -> dict[int, Outcome]:
        """Stores the new values, and returns the stored ones that differ from those told.

        Raises DocumentError, and stores nothing, if a trial has not been handed out.
        """
        with self._lock:
            self._refresh()
            log = self._study.log
            try:
                with self._service.database.write() as connection:
                    if (job := trials.lock_job(connection, self._id)) is None:
                        return {}
                    self._catch_up(connection)
                    self._store_values(connection, job, told)
            except DocumentError:
                raise
            except BaseException:
                self._study = Study(self._study.plan)  # It may hold values that the store undid.
                raise
            self._service.news.publish(self._id)
            return {k: log.outcomes[k] for k, outcome in told if log.outcomes[k] != outcome}

    def _store_values(
        self, connection: sa.Connection, job: Row, told: list[tuple[int, Outcome]]
    ) -> None:
        """With the progress, and the job's end if it is due, so that no crash can part them."""
        log, waiting = self._study.log, trials.waiting(connection, self._id)
        new: dict[int, Outcome] = {}
        for index, (trial, outcome) in enumerate(told):
            if waiting.get(trial) is not None:
                new.setdefault(trial, outcome)
            elif trial < FIRST_ID or trial not in log.outcomes:
                fault = f"Trial {trial} has not been handed out."
                raise DocumentError.at(f"trials.{index}.id", fault)
        if not new:
            return
        trials.tell(connection, self._id, {k: v.to_json() for k, v in new.items()}, log.told)
        for trial, outcome in new.items():
            log.tell(trial, outcome)
        if job.status == "running":
            self._report(connection, job)

    def describe(self, row: Row) -> Json:
        """A stored trial, as it is listed."""
        outcome = orjson.loads(row.outcome or '{"value": null}')
        status = (
            "pending" if row.outcome is None else "failed" if outcome["value"] is None else "told"
        )
        point = self._study.log.describe(np.array(orjson.loads(row.x)))
        return {"id": row.id, "status": status, **point, **outcome}

    def _refresh(self) -> None:
        """Most of the catching up is done before the store's lock is taken."""
        with self._service.database.read() as connection:
            self._catch_up(connection)

    def _catch_up(self, connection: sa.Connection) -> None:
        log = self._study.log
        for row in trials.news(connection, self._id, log.last_id, log.told):
            if row.id not in log.points:
                log.add(row.id, np.array(orjson.loads(row.x), dtype=np.float64), row.origin)
            if row.outcome:
                log.tell(row.id, Outcome.from_json(orjson.loads(row.outcome)))

    def _report(self, connection: sa.Connection, job: Row) -> None:
        study, log = self._study, self._study.log
        reported = orjson.loads(job.headline or "{}")  # Perhaps by another process.
        log.seconds = max(log.seconds, reported.get("seconds", 0.0))
        log.iterations = max(log.iterations, reported.get("iterations", 0))
        progress = study.progress()
        names = ("evaluations", "iterations", "seconds", "value", "epoch", "fraction")
        state = {name: getattr(progress, name) for name in names} | log.solution()
        result = None
        if study.stopped:
            result, state["fraction"] = study.result().to_json(), 1.0
            study.close()
        trials.report(connection, self._id, Report(state, log.trace(), 0, result))


class ExternalJobs:
    """Those that this process has served lately. One that is dropped is replayed when needed."""

    def __init__(self, service: Service) -> None:
        self._service = service
        self._jobs: OrderedDict[str, ExternalJob] = OrderedDict()
        self._lock = threading.Lock()

    def get(self, job: Job, plan: Callable[[], Plan]) -> ExternalJob:
        with self._lock:
            if found := self._jobs.get(job.id):
                self._jobs.move_to_end(job.id)
                return found
        made = ExternalJob(self._service, job, plan())
        with self._lock:
            found = self._jobs.setdefault(job.id, made)
            size = sum(each.memory for each in self._jobs.values())
            while len(self._jobs) > _MOST_CACHED or (size > _CACHE_BYTES and len(self._jobs) > 1):
                size -= self._jobs.pop(self._next_to_drop(keep=job.id)).memory
        return found

    def _next_to_drop(self, keep: str) -> str:
        """The stalest job of the owner who takes the most room, who then pays for its replay."""
        others = {job_id: each for job_id, each in self._jobs.items() if job_id != keep}
        room = Counter[str]()
        for each in self._jobs.values():
            room[each.owner] += max(each.memory, _CACHE_BYTES // _MOST_CACHED)
        return max(others, key=lambda job_id: room[others[job_id].owner])
