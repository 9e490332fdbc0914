"""Share a build among processes. They are spawned, since Windows cannot fork."""

import gc
import multiprocessing
import os
import signal
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager
from typing import Any, TypeVar

from opac.errors import OpacError

T = TypeVar("T")


class Workers:
    def __init__(self, pool: ProcessPoolExecutor | None, count: int) -> None:
        self._pool, self._count = pool, count

    def run(self, tasks: Iterable[Callable[[], T]]) -> Iterator[T]:
        """Yield the tasks' results in order. Only a few tasks are taken ahead, which bounds the memory."""
        if not self._pool:
            yield from (task() for task in tasks)
            return
        pending: deque[Future[T]] = deque()
        for task in tasks:
            pending.append(self._pool.submit(task))
            if len(pending) > 2 * self._count:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()


@contextmanager
def workers(count: int) -> Iterator[Workers]:
    if count < 2:
        yield Workers(None, 1)
        return
    pool = ProcessPoolExecutor(count, multiprocessing.get_context("spawn"), _start_worker)
    try:
        yield Workers(pool, count)
    except BrokenProcessPool:
        raise OpacError("a process of the build was stopped, perhaps because memory ran out") from None
    finally:
        pool.shutdown(cancel_futures=True)


def _start_worker() -> None:
    # A build makes millions of objects. Keep the large ones out of reference cycles, which would never be freed.
    gc.disable()
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_end_with, args=[multiprocessing.parent_process()], daemon=True).start()


def _end_with(parent: Any) -> None:
    parent.join()
    os._exit(1)
