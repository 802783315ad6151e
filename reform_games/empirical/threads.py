"""Spreading independent pieces of work over threads."""

import os
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import copy_context
from functools import cache
from threading import Event, Semaphore
from typing import TypeVar

from reform_games.empirical.progress import advance, listening
from reform_games.errors import InputError

MAX_JOBS = 256

_Item = TypeVar("_Item")
_Result = TypeVar("_Result")


def thread_count(jobs: int | None) -> int:
    if jobs is None:
        allowed = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else None
        return min(allowed or os.cpu_count() or 1, MAX_JOBS)
    if not 1 <= jobs <= MAX_JOBS:
        raise InputError(f"jobs must be from 1 to the limit of {MAX_JOBS}, not {jobs}")
    return jobs


def in_order(
    work: Callable[[_Item], _Result], items: Sequence[_Item], jobs: int, what: str
) -> Iterator[_Result]:
    """The results in the items' order, with only a few held at a time."""
    if jobs == 1 or len(items) == 1:
        for done, item in enumerate(items, 1):
            yield work(item)
            advance(what, done, len(items))
        return
    pool = ThreadPoolExecutor(jobs)
    pending: deque[Future[_Result]] = deque()
    try:
        for done in range(len(items)):
            while len(pending) < 4 * jobs and done + len(pending) < len(items):
                pending.append(pool.submit(work, items[done + len(pending)]))
            yield pending.popleft().result()
            advance(what, done + 1, len(items))
    finally:
        pool.shutdown(wait=False, cancel_futures=True)


@cache
def cores(jobs: int) -> Semaphore:
    """Held while sampling, so that work done `meanwhile` does not take more than `jobs` cores."""
    return Semaphore(jobs)


@contextmanager
def meanwhile(work: Callable[[], _Result], jobs: int) -> Iterator[Callable[[], _Result]]:
    """Do `work` beside the block, so that each fills the cores that the other leaves idle.

    What is yielded waits for the result. Leaving the block first cancels the work.
    """
    if jobs == 1:
        yield work
        return
    caller, awaited, left = copy_context(), Event(), Event()

    def listener(what: str, done: int, total: int) -> None:
        if left.is_set():
            raise CancelledError
        if awaited.is_set():
            caller.run(advance, what, done, total)

    def heard() -> _Result:
        with listening(listener):
            return work()

    def result() -> _Result:
        awaited.set()
        return future.result()

    pool = ThreadPoolExecutor(1)
    future = pool.submit(heard)
    try:
        yield result
    finally:
        left.set()
        pool.shutdown(wait=False)
