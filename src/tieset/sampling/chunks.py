"""Work cut into numbered chunks, whose results come back in order wherever they ran.

A chunk's random numbers depend on the seed and its number alone, so the workers never matter.
"""

import os
from collections import deque
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import Executor, Future, ThreadPoolExecutor, wait
from contextlib import ExitStack, closing, contextmanager
from functools import partial
from itertools import count, islice
from threading import Event
from typing import Protocol, Self, TypeVar

import numpy as np

from tieset.budget import Budget, Progress, current_budget
from tieset.errors import BudgetError, InputError
from tieset.model import checks


class _Mergeable(Protocol):
    def merged(self, other: Self) -> Self: ...


Summary = TypeVar("Summary", bound=_Mergeable)
_AHEAD_ELSEWHERE = 32  # chunks in flight on an executor whose size is not given
_CONNECT_SECONDS = 10


def stream(seed: int, chunk: int) -> np.random.Generator:
    return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(chunk,)))


def gathered(
    work: Callable[[int], Summary],
    chunks: int | None,
    doing: str,
    workers: int | None,
    executor: Executor | None,
    enough: Callable[[Summary], bool] = lambda _: False,
) -> tuple[Summary, BudgetError | None]:
    """The chunks' summaries, merged in order, and the budget's end if that came before theirs."""
    with closing(_in_order(work, chunks, doing, workers, executor)) as results:
        summary = next(results)
        try:
            while not enough(summary) and (more := next(results, None)) is not None:
                summary = summary.merged(more)
        except BudgetError as error:
            return summary, error
    return summary, None


def _in_order(
    work: Callable[[int], Summary],
    chunks: int | None,
    doing: str,
    workers: int | None,
    executor: Executor | None,
) -> Generator[Summary, None, None]:
    """The results of `work(0)`, `work(1)` and so on; without `chunks`, until this is closed.

    Without an executor the workers are threads, since the kernels release the interpreter's lock.
    """
    budget, stopped = current_budget(), Event()
    workers = None if workers is None else checks.whole(workers, "workers")
    numbers = iter(count() if chunks is None else range(chunks))

    def stop_if_asked(*_: object) -> None:
        if stopped.is_set():
            raise KeyboardInterrupt

    with ExitStack() as stack:
        ahead, progress = 2 * workers if workers else _AHEAD_ELSEWHERE, None
        if executor is None:
            threads = workers or _cores()
            executor = stack.enter_context(ThreadPoolExecutor(threads))
            ahead, progress = 2 * threads, stop_if_asked
        flying: deque[Future[Summary]] = deque()
        try:
            for done in count():
                for number in islice(numbers, ahead - len(flying)):
                    # The extra second lets this process's own deadline come first.
                    seconds = max(budget.seconds_left, 0.0) + 1
                    task = partial(_within, seconds, budget.megabytes, progress, work, number)
                    flying.append(executor.submit(task))
                if not flying:
                    return
                budget.check(doing, done / chunks if chunks else None)
                while not wait([flying[0]], timeout=0.1).done:
                    budget.check(doing, done / chunks if chunks else None)
                yield flying.popleft().result()
        finally:
            stopped.set()
            for future in flying:
                future.cancel()


def _within(
    seconds: float,
    megabytes: float,
    progress: Progress | None,
    work: Callable[[int], Summary],
    number: int,
) -> Summary:
    with Budget(seconds, megabytes, progress):
        return work(number)


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@contextmanager
def cluster(
    address: str | None, workers: int | None
) -> Iterator[tuple[int | None, Executor | None]]:
    """The number of workers and the executor of a Dask scheduler; without one, of this machine."""
    if address is None:
        yield workers, None
        return
    try:
        from distributed import Client
    except ImportError:
        message = "--scheduler needs Dask. Install it with: pip install 'tieset[cluster]'"
        raise InputError(message) from None
    try:
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"no Dask scheduler answers at {address!r} ({error}). Start one with `dask scheduler`, "
            "and give its address as tcp://HOST:PORT."
        ) from None
    with client:
        threads = sum(client.nthreads().values())
        if not threads:
            raise InputError(
                f"{address!r} has no workers. Start some with `dask worker {address}`."
            )
        try:
            yield workers or threads, client.get_executor(pure=False)
        except ModuleNotFoundError as error:
            raise InputError(
                f"a worker failed ({error}). Install Tieset on every worker."
            ) from None
        except _cluster_faults() as error:
            message = f"the cluster at {address!r} dropped the work ({error!r}). Check its logs."
            raise BudgetError(message) from None


def _cluster_faults() -> tuple[type[BaseException], ...]:
    from concurrent.futures import CancelledError

    from distributed import KilledWorker

    return CancelledError, KilledWorker, ConnectionError
