"""Where batches run: in this process, in child processes, or on a Dask cluster."""

import logging
import os
import signal
import threading
import time
import warnings
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass
from typing import Any

from bbforge.support.errors import BBForgeWarning, InputError, import_extra, quoted
from bbforge.support.limits import cores, whole_number

MAX_WORKERS = 1024
CONNECT_SECONDS = 10


@dataclass(frozen=True)
class BatchExecutor:
    """`submit(function, *arguments)` starts a call. `room()` calls at once keep all workers busy."""

    submit: Callable[..., Future[Any]]
    room: Callable[[], int]

    def map(self, function: Callable[..., Any], calls: Iterable[tuple[Any, ...]]) -> Iterator[Any]:
        """The results in order, with only a few calls under way at a time."""
        pending: deque[Future[Any]] = deque()
        for arguments in calls:
            pending.append(self.submit(function, *arguments))
            if len(pending) >= 2 * self.room() - 1:
                yield pending.popleft().result()
        yield from (future.result() for future in pending)


def worker_count(workers: int | None) -> int:
    """By default, one for each core that this process may use."""
    if workers is not None:
        return whole_number("workers", workers, 1, MAX_WORKERS)
    return cores()


def open_executor(
    workers: int | None = None, scheduler: str | None = None
) -> AbstractContextManager[BatchExecutor]:
    """One worker is this process itself."""
    if scheduler is not None:
        if workers is not None:
            raise InputError("A cluster has its own workers. Give either a scheduler or a number of workers.")
        return _cluster(scheduler)
    count = worker_count(workers)
    return _here() if count == 1 else _children(count)


@contextmanager
def _here() -> Iterator[BatchExecutor]:
    def submit(function: Callable[..., Any], *arguments: Any) -> Future[Any]:
        future: Future[Any] = Future()
        future.set_result(function(*arguments))
        return future

    yield BatchExecutor(submit, lambda: 1)


@contextmanager
def _children(count: int) -> Iterator[BatchExecutor]:
    """multiprocessing would import the caller's script again in each child, and loky does not."""
    from loky import BrokenProcessPool, ProcessPoolExecutor

    pool = ProcessPoolExecutor(
        count, initializer=_start_child, initargs=(os.getpid(),), env={"OPENBLAS_NUM_THREADS": "1"}
    )
    try:
        yield BatchExecutor(pool.submit, lambda: count)
    except BrokenProcessPool as broken:
        raise InputError(
            "A worker process has ended, perhaps for lack of memory. Run again with fewer workers."
        ) from broken
    finally:
        pool.shutdown(kill_workers=True)


def _start_child(parent: int) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the parent
    os.dup2(2, 1)  # what a library prints must not reach the parent's JSON

    def end_with_parent() -> None:
        """loky's workers would wait for ever for a parent that was killed."""
        while os.getppid() == parent:
            time.sleep(1)
        os._exit(0)

    threading.Thread(target=end_with_parent, daemon=True).start()


@contextmanager
def _cluster(address: str) -> Iterator[BatchExecutor]:
    """Dask gives the batches of a worker that dies to the others."""
    distributed = import_extra("distributed", "cluster", "Running on a cluster")
    remedy = "Give the address that `dask scheduler` printed, such as tcp://HOST:8786."
    if not str(address).strip():
        raise InputError(f"The scheduler's address is empty. {remedy}")
    try:
        client = distributed.Client(str(address).strip(), timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError, RuntimeError) as error:
        raise InputError(f"No Dask scheduler answers at {quoted(address)}. {remedy}") from error
    try:
        if not client.nthreads():
            warnings.warn("The cluster has no worker yet. Waiting for one.", BBForgeWarning, stacklevel=3)
        yield BatchExecutor(
            client.get_executor(pure=False).submit, lambda: 2 * sum(client.nthreads().values()) or 1
        )
    except InputError:
        raise
    except Exception as error:
        raise InputError(
            f"The cluster failed with {quoted(error, 200)}. Check that it is up and that each worker has "
            "this version of bbforge, then run again to resume."
        ) from error
    finally:
        # A client that has lost its scheduler logs a traceback as it closes.
        with distributed.utils.silence_logging_cmgr(logging.CRITICAL):
            client.close()
