"""The exceptions Tieset raises, and helpers for wording them."""

import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import NamedTuple


class Place(NamedTuple):
    """Where something was written."""

    file: str
    line: int | None = None

    def __str__(self) -> str:
        return self.file if self.line is None else f"{self.file}:{self.line}"


class TiesetError(Exception):
    """A refusal whose message gives the cause and the way out."""

    def __init__(self, message: str, place: Place | None = None) -> None:
        super().__init__(message)
        self.message = message
        self.place = place

    def __str__(self) -> str:
        return f"{self.place}: {self.message}" if self.place else self.message


class InputError(TiesetError, ValueError):
    """The input is wrong, or the question has no meaning for it."""


class BudgetError(TiesetError):
    """The work needs more time or memory than it was given."""


class TiesetWarning(UserWarning):
    """The answer stands, but the user should look at something."""


def warn(message: str, place: Place | None = None) -> None:
    warnings.warn(f"{place}: {message}" if place else message, TiesetWarning, stacklevel=3)


@contextmanager
def located(place: Place | None, prefix: str = "") -> Iterator[None]:
    """Give a place, and optionally an opening, to input errors that have no place yet."""
    try:
        yield
    except InputError as error:
        if error.place is None:
            error.place, error.message = place, prefix + error.message
        raise


def suggestion(word: object, known: Iterable[str]) -> str:
    """A closing " Did you mean 'pump'?", or nothing where no known word is close."""
    from difflib import get_close_matches

    by_lower_case = {name.lower(): name for name in known}
    close = get_close_matches(str(word).lower(), by_lower_case, n=1)
    return f" Did you mean {by_lower_case[close[0]]!r}?" if close else ""


def listing(names: Iterable[object], most: int = 8) -> str:
    """Quoted names for a message, visibly shortened."""
    quoted = [repr(name) for name in names]
    if len(quoted) > most:
        return f"{', '.join(quoted[:most])} and {len(quoted) - most:,} more"
    return ", ".join(quoted)
