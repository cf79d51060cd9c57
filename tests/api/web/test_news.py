"""Wake-up calls reach whom they are for, without the polling that would hide a lost one."""

import random
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial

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


def test_jobs_that_are_announced_together_wake_as_many_solvers():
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
