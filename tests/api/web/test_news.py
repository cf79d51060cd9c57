"""Wake-up calls reach whom they are for, without the polling that would hide a lost one."""

import random
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from types import SimpleNamespace

import flask
import pytest

from api.processes.wakeups import JobNews, Wakeup, WorkWakeup
from api.web.waiting import Waiters

PATIENCE = 30


@pytest.mark.parametrize("seed", range(5))
def test_each_waiter_hears_its_news_whoever_leaves_first(seed):
    news, waiters = JobNews(1), Waiters(20, shared=False, hears_solvers=True)
    waiters.open(partial(news.read, 0), closing=lambda: False)
    topics = [f"{number:032x}" for number in range(12)]
    random.Random(seed).shuffle(topics)
    with flask.Flask(__name__).app_context():
        added = [waiters.add(topic, "") for topic in sorted(topics)]

    def hear(waiter):
        started = time.monotonic()
        waiters.await_news(waiter, PATIENCE)
        return waiter.has_news and time.monotonic() - started < PATIENCE

    with ThreadPoolExecutor(len(added)) as pool:
        heard = {waiter.topic: pool.submit(hear, waiter) for waiter in added}
        while topics:
            assert not any(heard[topic].done() for topic in topics)
            news.publish(topic := topics.pop())
            assert heard[topic].result()


def one_waiter(news, topic):
    waiters = Waiters(1, shared=False, hears_solvers=True)
    waiters.open(partial(news.read, 0), closing=lambda: False)
    with flask.Flask(__name__).app_context():
        return waiters, waiters.add(topic, "")


def test_news_that_a_full_pipe_has_dropped_is_not_waited_for():
    news, topic = JobNews(1), "f" * 32
    for number in range(3000):  # while nobody waits, and so nobody reads
        news.publish(f"{number:032x}")
    waiters, waiter = one_waiter(news, topic)
    news.publish(topic)
    waiters.await_news(waiter, 1)
    assert waiter.has_news


def test_a_waiter_that_is_told_just_before_its_turn_to_read_does_not_sleep():
    waiters, waiter = one_waiter(JobNews(1), "f" * 32)
    pauses = []

    class ToldMeanwhile(threading.Semaphore):
        def acquire(self, blocking):
            waiter.has_news = True
            return super().acquire(blocking)

    waiters._reading = ToldMeanwhile()
    waiters.open(lambda seconds: pauses.append(seconds) or [], closing=lambda: False)
    waiters.await_news(waiter, PATIENCE)
    assert not any(pauses)


def test_a_reminder_wakes_another_solver_if_the_first_never_takes_its_call():
    wakeup, woken = WorkWakeup(), threading.Semaphore(0)
    for sleep in [wakeup.sleeper(Wakeup()) for _ in range(2)]:
        threading.Thread(target=lambda f=sleep: (f(), woken.release()), daemon=True).start()
    time.sleep(0.05)  # so that they are likely to be asleep
    wakeup.announce(1)
    assert woken.acquire(timeout=PATIENCE)
    for _ in range(PATIENCE):
        wakeup.remind(1)
        if woken.acquire(timeout=1):
            break
    else:
        pytest.fail("the job waits beside an idle solver")


def test_reminders_do_not_pile_up_while_all_solvers_are_busy():
    wakeup = WorkWakeup()
    wakeup.announce(5)
    for _ in range(10):
        wakeup.remind(3)
    assert sum(iter(wakeup.take_one, False)) == 5


@pytest.mark.parametrize("platform", sorted({sys.platform, "darwin"}))
def test_jobs_that_are_announced_together_wake_as_many_solvers(platform, monkeypatch):
    monkeypatch.setattr("api.processes.wakeups.sys", SimpleNamespace(platform=platform))
    wakeup, all_working = WorkWakeup(), threading.Barrier(4, timeout=PATIENCE)

    def solver():
        sleep = wakeup.sleeper(Wakeup())
        while not wakeup.take_one():
            sleep()
        all_working.wait()

    for _ in range(3):
        threading.Thread(target=solver, daemon=True).start()
    time.sleep(0.05)  # so that they are likely to be asleep
    wakeup.announce(3)
    all_working.wait()
    assert not wakeup.take_one()
