"""Limits on time and memory, progress and cancellation, for whatever work runs inside them."""

import math
import os
from collections.abc import Callable
from contextvars import ContextVar, Token
from functools import wraps
from time import monotonic
from typing import ParamSpec, Self, TypeVar

from tieset.errors import BudgetError, InputError

DEFAULT_SECONDS = 120.0
DEFAULT_MEGABYTES = 4096.0

Progress = Callable[[str, float | None], None]
Arguments = ParamSpec("Arguments")
Returned = TypeVar("Returned")


class Budget:
    """Limits for the work inside a `with` block.

    `progress` is called with what is being done and, where known, the fraction that is done.
    """

    def __init__(
        self,
        seconds: float | None = None,
        megabytes: float | None = None,
        progress: Progress | None = None,
    ) -> None:
        self.seconds = DEFAULT_SECONDS if seconds is None else seconds
        self.megabytes = _default_megabytes() if megabytes is None else megabytes
        if not (self.seconds > 0 and self.megabytes > 0):
            raise InputError("a budget's seconds and megabytes must be above 0.")
        self._progress = progress
        self._stated = self.seconds  # a share's refusal names the whole budget
        self._deadline = math.inf
        self._cancelled = False
        self._outer: Budget | None = None
        self._token: Token[Budget | None]

    def __enter__(self) -> Self:
        self._outer = _active.get()
        self._deadline = monotonic() + self.seconds
        self._token = _active.set(self)
        return self

    def __exit__(self, *_: object) -> None:
        _active.reset(self._token)

    def cancel(self) -> None:
        """Stop the work as Ctrl-C would. Any thread may call this."""
        self._cancelled = True

    @property
    def seconds_left(self) -> float:
        own = self._deadline - monotonic()
        return min(own, self._outer.seconds_left) if self._outer else own

    def share(self, fraction: float, at_most_seconds: float = math.inf) -> "Budget":
        """A smaller budget, for an attempt that has a fallback."""
        seconds = min(fraction * self.seconds_left, at_most_seconds)
        share = Budget(max(seconds, 1e-9), self.megabytes)
        share._stated = self._stated
        return share

    def check(self, doing: str, done: float | None = None) -> None:
        """Long work calls this several times a second. `doing` reads like "sweeping the grid"."""
        if self._cancelled:
            raise KeyboardInterrupt
        if self._outer:
            self._outer.check(doing, done)
        if self._progress:
            self._progress(doing, done)
        if monotonic() > self._deadline:
            raise BudgetError(
                f"the time budget of {self._stated:.3g} s is too small for {doing}. "
                "Allow more with --max-seconds (in Python, `with ts.Budget(seconds=...)`)."
            )

    def require(self, size: float, doing: str) -> None:
        """Called before tables grow, with the bytes that they will then hold in all."""
        if size > self.megabytes * 2**20:
            raise BudgetError(
                f"the memory budget of {self.megabytes:,.0f} MB ran out while {doing}. "
                "Allow more with --max-memory (in Python, `with ts.Budget(megabytes=...)`)."
            )


_active: ContextVar[Budget | None] = ContextVar("budget", default=None)


def current_budget() -> Budget:
    """The innermost budget; outside any, one that limits memory alone."""
    return _active.get() or Budget()


def budgeted(function: Callable[Arguments, Returned]) -> Callable[Arguments, Returned]:
    """Run a public entry point under the default budget, unless the caller set one."""

    @wraps(function)
    def run(*arguments: Arguments.args, **keywords: Arguments.kwargs) -> Returned:
        if _active.get():
            return function(*arguments, **keywords)
        with Budget():
            return function(*arguments, **keywords)

    return run


def _default_megabytes() -> float:
    try:
        installed = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES") / 2**20
    except (AttributeError, ValueError):  # Windows
        return DEFAULT_MEGABYTES
    return min(DEFAULT_MEGABYTES, installed / 2)
