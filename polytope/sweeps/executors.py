"""Where a sweep's batches run: in this process, on this machine's cores, or on a Dask cluster."""

import os
import signal
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor, Future
from contextlib import contextmanager
from typing import Any, NamedTuple, TypeVar

from ...instances.errors import InputError
from ...instances.support.exact import whole
from ...instances.support.messages import printable
from ...instances.support.time_limit import checkpoint, seconds_left

_CONNECT_SECONDS = 10.0
_ONE_THREAD = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}

Result = TypeVar("Result")


class Pool(NamedTuple):
    executor: Executor
    window: int
    """How many batches to keep submitted."""
    is_borrowed: bool

    def withdraw(self, futures: Iterable[Future[Any]]) -> None:
        """Cancel what is no longer wanted. Our own pool is killed instead, futures and all."""
        if self.is_borrowed:
            for future in futures:
                future.cancel()


class _Inline(Executor):
    def submit(self, fn: Callable[..., Result], /, *args: Any, **kwargs: Any) -> Future[Result]:
        future: Future[Result] = Future()
        future.set_result(fn(*args, **kwargs))
        return future


@contextmanager
def pool(executor: Executor | None, scheduler: str | None, workers: int | None) -> Iterator[Pool]:
    """The pool that these arguments ask for. An executor of the user's is left open."""
    import loky

    if executor is not None and scheduler is not None:
        raise InputError("give an executor or a scheduler, not both")
    if executor is not None and not hasattr(executor, "submit"):
        raise InputError("executor must be a concurrent.futures executor; for Dask, give scheduler")
    count = None if workers is None else whole(workers, "the number of workers", 1)
    if scheduler is not None:
        with _dask_client(scheduler) as client:
            count = count or max(sum(client.nthreads().values()), 1)
            yield Pool(client.get_executor(pure=False), 4 * count, is_borrowed=True)
        return
    count = count or loky.cpu_count()
    if executor is not None:
        yield Pool(executor, 4 * count, is_borrowed=True)
    elif count == 1:
        yield Pool(_Inline(), 1, is_borrowed=False)
    else:
        # Unlike the standard pool, loky's takes lambdas and needs no guard in a user's script.
        own = loky.ProcessPoolExecutor(
            count, initializer=_follow_parent, initargs=(os.getpid(),), env=_ONE_THREAD
        )
        try:
            yield Pool(own, 4 * count, is_borrowed=False)
        finally:
            own.shutdown(kill_workers=True)


def _follow_parent(parent: int) -> None:
    """In a worker: leave Ctrl-C to the parent, and end if the parent is killed."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if os.name == "posix":
        threading.Thread(target=watch, daemon=True).start()


def _dask_client(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            'a scheduler needs Dask; run pip install ".[dask]" in a clone of bbranching'
        ) from None
    if not isinstance(address, str) or not address.strip():
        raise InputError("give the scheduler's address as text, such as tcp://127.0.0.1:8786")
    checkpoint()
    try:
        return Client(address, timeout=min(_CONNECT_SECONDS, seconds_left()), set_as_default=False)
    except (OSError, ValueError) as error:
        checkpoint()
        raise InputError(
            f"cannot reach a Dask scheduler at {printable(address)}: {printable(error)}; "
            "check the address, and that the scheduler runs"
        ) from None
