"""From a rule that says how states change to the chain of all that it reaches.

A state is a row of small counters, packed into one integer. Whole batches of states move at once.
"""

from collections import defaultdict, deque
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple, Protocol

import numpy as np

from tieset.budget import current_budget
from tieset.chains.chain import Chain, Mask, matrix
from tieset.model import Component, Dynamic, FloatArray, Lifetime, Mode, Part

Counters = np.ndarray  # shaped (counters, states)
Codes = np.ndarray  # of int64, or of Python's integers where those are too short
Event = Component | Mode | Dynamic
# Compiles a part into its events, and a function from which of them are failed to where it works.
Works = Callable[[Part], tuple[Sequence[Event], Callable[[Mask], Mask]]]

_WORD = 62  # bits
_BATCH_CELLS = 2**24
_DOING = "generating the chain"


class TooManyStates(Exception):
    """The chain is larger than was allowed."""


class Packing:
    """Adding `ones[i]` to a code adds 1 to counter i."""

    def __init__(self, largest: Sequence[int]) -> None:
        self._fields: list[tuple[int, int, int]] = []
        word = shift = 0
        for bits in (int(each).bit_length() for each in largest):
            if shift + bits > _WORD:
                word, shift = word + 1, 0
            self._fields.append((word, shift, 2**bits - 1))
            shift += bits
        self.ones = [1 << (_WORD * word + shift) for word, shift, _ in self._fields]
        self.dtype = np.dtype(object if word else np.int64)
        self._words = word + 1

    def unpack(self, codes: Codes) -> Counters:
        words = [
            ((codes >> _WORD * word) & (2**_WORD - 1)).astype(np.int64)
            for word in range(self._words)
        ]
        counters = np.empty((len(self._fields), len(codes)), np.int32)
        for row, (word, shift, mask) in zip(counters, self._fields, strict=True):
            row[:] = words[word] >> shift & mask
        return counters


class Move(NamedTuple):
    """Transitions out of some states of a batch. With a `life`, rates multiply its hazard."""

    rows: np.ndarray
    rates: FloatArray
    change: Any  # what is added to the codes
    life: Lifetime | None = None


def move_where(rates: FloatArray, change: int) -> Move:
    rows = np.flatnonzero(rates)
    return Move(rows, rates[rows], change)


class Rule(Protocol):
    packing: Packing

    def start(self) -> tuple[Codes, FloatArray]:
        """The states at time 0, and their chances."""

    def is_down(self, counters: Counters) -> Mask: ...

    def moves(self, counters: Counters, down: Mask) -> Iterator[Move]: ...


def explore(rule: Rule, most_states: float, stop_when_down: bool = False) -> Chain:
    """With `stop_when_down`, the down states are one absorbing state, which comes first."""
    found = _Found(rule, most_states, stop_when_down)
    codes, chances = rule.start()
    starts = found.numbers(codes)
    entries: dict[Lifetime | None, list[list[np.ndarray]]] = defaultdict(lambda: [[], [], []])
    transitions = 0
    while found.waiting:
        first, codes, counters, down = found.take()
        current_budget().check(_DOING, first / found.count)
        current_budget().require(48.0 * transitions + 200.0 * found.count, _DOING)
        moves = [move for move in rule.moves(counters, down) if len(move.rows)]
        if not moves:
            continue
        targets = found.numbers(np.concatenate([codes[move.rows] + move.change for move in moves]))
        transitions += len(targets)
        ends = np.cumsum([len(move.rows) for move in moves])
        for move, reached in zip(moves, np.split(targets, ends[:-1]), strict=True):
            pieces = (first + move.rows).astype(np.int32), reached, move.rates
            for column, piece in zip(entries[move.life], pieces, strict=True):
                column.append(piece)
    size = found.count
    built = {life: matrix(size, *map(_joined, columns)) for life, columns in entries.items()}
    hazards = {life: weights for life, weights in built.items() if life is not None}
    initial = np.bincount(starts, chances, minlength=size).astype(float)
    return Chain(built.get(None, matrix(size)), initial, np.concatenate(found.down), hazards)


def _joined(pieces: list[np.ndarray]) -> np.ndarray:
    whole = np.concatenate(pieces)
    pieces.clear()  # frees them before the next column is joined
    return whole


class _Found:
    """The states seen so far, numbered as they were found."""

    def __init__(self, rule: Rule, most_states: float, stop_when_down: bool) -> None:
        self._rule, self._most, self._stop = rule, most_states, stop_when_down
        self._codes = np.array([-1], rule.packing.dtype)  # sorted
        self._numbers = np.zeros(1, np.int32)
        self._batch = max(1, _BATCH_CELLS // (len(rule.packing.ones) + 1) ** 2)
        self.count = int(stop_when_down)
        self.down: list[Mask] = [np.ones(self.count, bool)]
        self.waiting: deque[tuple[int, Codes, Mask]] = deque()

    def take(self) -> tuple[int, Codes, Counters, Mask]:
        first, codes, down = self.waiting.popleft()
        while self.waiting and len(codes) + len(self.waiting[0][1]) <= self._batch:
            _, more, more_down = self.waiting.popleft()
            codes, down = np.concatenate([codes, more]), np.concatenate([down, more_down])
        return first, codes, self._rule.packing.unpack(codes), down

    def numbers(self, codes: Codes) -> np.ndarray:
        distinct, positions = np.unique(codes, return_inverse=True)
        places = np.searchsorted(self._codes, distinct, side="right")
        numbers = self._numbers[places - 1]
        new = self._codes[places - 1] != distinct
        if new.any():
            numbers[new] = self._admit(distinct[new])
            self._codes = np.insert(self._codes, places[new], distinct[new])
            self._numbers = np.insert(self._numbers, places[new], numbers[new])
        return numbers[positions]

    def _admit(self, codes: Codes) -> np.ndarray:
        if self.count + len(codes) * (not self._stop) > self._most:
            raise TooManyStates
        down = self._rule.is_down(self._rule.packing.unpack(codes))
        kept = ~down if self._stop else np.ones(len(codes), bool)
        numbers = np.where(kept, self.count + np.cumsum(kept) - 1, 0)
        codes, down = codes[kept], down[kept]
        for at in range(0, len(codes), self._batch):
            batch = slice(at, at + self._batch)
            self.waiting.append((self.count + at, codes[batch], down[batch]))
        self.down.append(down)
        self.count += len(codes)
        if self.count > self._most:
            raise TooManyStates
        return numbers
