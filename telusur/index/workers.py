"""Running build tasks on every core.

`multiprocessing` imports the caller's main script again in each spawned process, which breaks a plain script or a
notebook. These workers are fresh interpreters that import only Telusur, and they end when their parent does.
"""

from __future__ import annotations

import gc
import os
import pickle
import signal
import subprocess
import sys
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from queue import Empty, SimpleQueue
from typing import IO, Any, TypeVar, cast

from telusur.errors import StorageError

Task = TypeVar("Task")
Result = TypeVar("Result")

# Each worker holds one batch, of about 150 MB at its peak. More of them would only wait for the parent.
_MOST_WORKERS = 8
# Without these, glibc hands a batch's memory back to the system, and faults the same pages in again for the next.
_KEEP_MEMORY = {"MALLOC_MMAP_THRESHOLD_": str(1 << 25), "MALLOC_TRIM_THRESHOLD_": str(1 << 28)}


def cores() -> int:
    usable = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return min(usable, _MOST_WORKERS)


def in_threads(function: Callable[[Task], Result], tasks: Iterable[Task], threads: int) -> Iterator[Result]:
    """Like `map`, with only a few tasks in memory at a time."""
    pending: deque[Future[Result]] = deque()
    pool = ThreadPoolExecutor(threads)
    try:
        for task in tasks:
            pending.append(pool.submit(function, task))
            if len(pending) > threads + 1:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()
    finally:
        pool.shutdown(wait=False, cancel_futures=True)


class Workers:
    """Processes start when they are first needed."""

    def __init__(self, count: int) -> None:
        self.count = count
        self._started: list[subprocess.Popen[bytes]] = []
        self._idle: SimpleQueue[subprocess.Popen[bytes]] = SimpleQueue()

    def __enter__(self) -> Workers:
        # A reply arrives in many small reads, and after each its thread waits this long for the one that reads files.
        self._interval = sys.getswitchinterval()
        sys.setswitchinterval(1e-4)
        return self

    def __exit__(self, *failure: object) -> None:
        sys.setswitchinterval(self._interval)
        self.stop()

    def stop(self) -> None:
        for process in self._started:
            process.kill()
        while self._started:
            with suppress(OSError, ValueError), self._started.pop():
                pass
        self._idle = SimpleQueue()

    def map(self, function: Callable[[Task], Result], tasks: Iterable[Task], worthwhile: bool) -> Iterator[Result]:
        """The results in order. Little work is not `worthwhile`, and is done here sooner than a process starts."""
        if self.count == 1 or not (worthwhile or self._started) or not sys.executable:
            return map(function, tasks)
        while len(self._started) < self.count:
            self._started.append(_start())
            self._idle.put(self._started[-1])
        return in_threads(lambda task: cast(Result, self._call(function, task)), tasks, self.count)

    def _call(self, function: Callable[[Any], Any], task: object) -> object:
        try:
            process = self._idle.get_nowait()
            assert process.stdin and process.stdout
            _send(process.stdin, (function, task))
            result = pickle.load(process.stdout)
        except (Empty, OSError, EOFError, ValueError, pickle.UnpicklingError):
            raise StorageError(
                "A worker process stopped, perhaps for lack of memory, so the index is as it was. "
                "Try again with --jobs 1."
            ) from None
        self._idle.put(process)
        if isinstance(result, Exception):
            raise result
        return result


def _start() -> subprocess.Popen[bytes]:
    home = os.path.dirname(os.path.dirname(os.path.dirname(__file__)))
    paths = os.pathsep.join([*(path for path in sys.path if path and path != os.getcwd()), home])
    return subprocess.Popen(
        [sys.executable, "-P", "-c", f"import {__name__} as workers; workers.serve()"],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        env=os.environ | {"PYTHONPATH": paths, "OPENBLAS_NUM_THREADS": "1"} | _KEEP_MEMORY,
    )


def _send(pipe: IO[bytes], message: object) -> None:
    pipe.write(pickle.dumps(message, pickle.HIGHEST_PROTOCOL))
    pipe.flush()


def serve() -> None:
    """The life of a worker. Pickle only carries tasks between our own processes; none is stored."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # whatever a library prints must not land among the replies
    gc.disable()  # a batch is many small objects that all live until its end
    gc.freeze()
    with suppress(EOFError, OSError):
        while True:
            function, task = pickle.load(sys.stdin.buffer)
            try:
                result = function(task)
            except Exception as error:
                result = error
            del task
            _send(replies, result)
            gc.collect(0)
