"""Work in other processes, so that the page answers, and a job that dies takes nothing along."""

import multiprocessing
import signal
import threading
import traceback
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from importlib import import_module
from multiprocessing.connection import Connection
from time import monotonic
from typing import Any, Generic, NamedTuple, TypeVar

from tieset.budget import Budget
from tieset.errors import TiesetError, TiesetWarning

Value = TypeVar("Value")

_AT_ONCE, _KEPT_IDLE = 4, 2
_GRACE_SECONDS = 2.0  # for a cancelled job to stop by itself
_OVERTIME_SECONDS = 30.0  # for one that is past its budget
_REPORT_SECONDS = 0.1
CANCELLED = "Cancelled."


class Outcome(NamedTuple):
    value: Any = None
    error: str = ""
    warnings: tuple[str, ...] = ()


@dataclass(eq=False)
class Job(Generic[Value]):
    function: Callable[..., Value]
    arguments: tuple[Any, ...]
    doing: str = "working"
    done: float | None = None
    cancelled: bool = False
    started: float = field(default_factory=monotonic)
    outcome: Future[Outcome] = field(init=False)

    @property
    def is_good(self) -> bool:
        """Whether it has an answer, or may still get one."""
        return not (self.outcome.result().error if self.outcome.done() else self.cancelled)

    def cancel(self) -> None:
        self.cancelled = True


class Workers:
    """A few processes that are kept warm, and replaced when one has to be killed."""

    def __init__(self, seconds: float | None = None, megabytes: float | None = None) -> None:
        budget = Budget(seconds, megabytes)
        self._limits = budget.seconds, budget.megabytes
        self._threads = ThreadPoolExecutor(_AT_ONCE)
        self._lock = threading.Lock()
        self._idle = [_Worker()]
        self._closed = False

    def start(self, function: Callable[..., Value], *arguments: Any) -> Job[Value]:
        job = Job(function, arguments)
        job.outcome = self._threads.submit(self._run, job)
        return job

    def close(self) -> None:
        self._closed = True
        self._threads.shutdown()
        while self._idle:
            self._idle.pop().kill()

    def _run(self, job: Job[Any]) -> Outcome:
        if job.cancelled or self._closed:
            return Outcome(error=CANCELLED)
        with self._lock:
            self._idle = [worker for worker in self._idle if worker.process.is_alive()]
            worker = self._idle.pop() if self._idle else _Worker()
        try:
            outcome = self._converse(worker.pipe, job)
        except (EOFError, OSError) as error:
            worker.kill()
            cause = "ran out of time" if isinstance(error, TimeoutError) else "ran out of memory"
            stopped = f"The calculation stopped, probably because it {cause}. Your work is kept."
            return Outcome(error=CANCELLED if job.cancelled else stopped)
        with self._lock:
            self._idle.append(worker)
            if len(self._idle) > _KEPT_IDLE:
                self._idle.pop(0).kill()
        return outcome

    def _converse(self, pipe: Connection, job: Job[Any]) -> Outcome:
        pipe.send((job.function, job.arguments, self._limits))
        deadline, asked = monotonic() + self._limits[0] + _OVERTIME_SECONDS, False
        while monotonic() < deadline and not self._closed:
            if job.cancelled and not asked:
                pipe.send(None)
                deadline, asked = monotonic() + _GRACE_SECONDS, True
            if pipe.poll(_REPORT_SECONDS):
                message = pipe.recv()
                if isinstance(message, Outcome):
                    return message
                job.doing, job.done = message
        raise TimeoutError


class _Worker:
    def __init__(self) -> None:
        context = multiprocessing.get_context("spawn")
        self.pipe, theirs = context.Pipe()
        self.process = context.Process(target=_serve, args=(theirs,), daemon=True)
        self.process.start()
        theirs.close()

    def kill(self) -> None:
        self.process.kill()
        self.process.join()
        self.pipe.close()


def _serve(pipe: Connection) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the server, which ends us
    import_module("tieset.web.tasks")  # while nobody is waiting
    with suppress(EOFError, OSError):  # the server has gone
        while True:
            if request := pipe.recv():  # None is a cancellation that came too late
                pipe.send(_attempt(pipe, *request))


def _attempt(
    pipe: Connection,
    function: Callable[..., Any],
    arguments: tuple[Any, ...],
    limits: tuple[float, float],
) -> Outcome:
    reported = monotonic()

    def progress(doing: str, done: float | None) -> None:
        nonlocal reported
        if monotonic() > reported + _REPORT_SECONDS:
            if pipe.poll():
                raise KeyboardInterrupt
            pipe.send((doing, done))
            reported = monotonic()

    with recorded_warnings() as said:
        try:
            with Budget(*limits, progress):
                value = function(*arguments)
        except KeyboardInterrupt:
            return Outcome(error=CANCELLED)
        except TiesetError as error:
            return Outcome(error=str(error))
        except MemoryError:
            return Outcome(error="The machine ran out of memory. Your work is kept.")
        except Exception as error:
            traceback.print_exc()
            return Outcome(error=f"A fault in Tieset stopped the calculation: {error!r}")
    return Outcome(value, warnings=tuple(said))


@contextmanager
def recorded_warnings() -> Iterator[list[str]]:
    """A list that holds Tieset's warnings once the block has ended."""
    said: list[str] = []
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", TiesetWarning)
        yield said
    said += dict.fromkeys(str(each.message) for each in caught if each.category is TiesetWarning)
