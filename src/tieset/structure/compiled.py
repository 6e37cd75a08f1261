"""A model's structure, compiled once and evaluated for any probabilities."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from tieset.model import Chances, FloatArray, Mode, Model
from tieset.structure import evaluation
from tieset.structure.family import Family
from tieset.structure.logic import is_monotone
from tieset.structure.lowering import Lowered
from tieset.structure.minimal_sets import Solutions, as_family, minimal_solutions
from tieset.structure.program import Assembler, Program
from tieset.structure.simplify import simplify

_WORST_ROUNDING = 1e-6  # past it, variable elimination gives way to a diagram again


class Structure:
    """Takes the chances of independent events, shaped (events, *batch), in the order of `events`.

    A failure mode's chances are those given that none of its component's earlier modes occurred.
    `of` names a subsystem in place of the top, where those were compiled.
    """

    def __init__(
        self, model: Model, lowered: Lowered, subsystems: bool, once: bool, hurried: bool = False
    ) -> None:
        self.model, self.events = model, lowered.events
        self.names = tuple(map(model.name_of, self.events))
        wanted: dict[str | None, int] = {None: lowered.literals[model.top]}
        for name, system in reversed(model.systems.items()) if subsystems else ():
            if system in lowered.literals:  # not those inside a dependent block
                wanted[name] = lowered.literals[system]
        self.coherent = is_monotone(lowered.logic, list(wanted.values()))
        self.rounding = 0.0  # the last evaluation's relative error, where it is worth knowing
        self._logic = lowered.logic
        self._wanted = dict(zip(wanted, simplify(self._logic, [*wanted.values()]), strict=True))
        self._hurried = hurried  # its diagram is already known to be over budget
        self._assemble(once)
        self._influenced: tuple[np.ndarray, evaluation.Influence] | None = None

    def evaluate(self, chances: Chances, of: str | None = None) -> Chances:
        up, down = self._evaluate(chances, [of])
        return Chances(up[0], down[0])

    def evaluate_systems(self, chances: Chances) -> dict[str, Chances]:
        names = [name for name in self.model.systems if name in self.roots]
        return dict(zip(names, map(Chances, *self._evaluate(chances, names)), strict=True))

    def gradient(
        self, chances: Chances, of: str | None = None, weights: FloatArray | None = None
    ) -> FloatArray:
        """Birnbaum importance: the derivative of the chance of failure by each event's.

        With `weights`, only the weighted sum over the events needs to keep its digits.
        """
        slopes, floors = evaluation.gradient(self._whole, chances, self.roots[of])
        cancelled = np.abs(slopes) < floors
        if weights is not None:
            cancelled &= (slopes * weights).sum(axis=0) < (floors * weights).sum(axis=0)
        if cancelled.any():
            events = np.asarray(cancelled.reshape(len(self.events), -1).any(axis=1))
            worsens, mends = self._influence(events)(chances, self.roots[of])
            slopes = np.where(cancelled, worsens - mends, slopes)
        return slopes

    def critical(self, chances: Chances, of: str | None = None) -> tuple[FloatArray, FloatArray]:
        """The chances that each event's failure would fail the system, and would mend it."""
        if self.coherent:
            slopes = self.gradient(chances, of)
            return slopes, np.zeros_like(slopes)
        return self._influence(np.ones(len(self.events), bool))(chances, self.roots[of])

    def single_points(self) -> list[int]:
        """The events that fail a sound system by failing alone."""
        sound = Chances(np.ones(len(self.events)), np.zeros(len(self.events)))
        slopes, _ = evaluation.gradient(self._whole, sound, self.roots[None])
        return [int(event) for event in np.flatnonzero(slopes > 0.5)]

    def cut_sets(self) -> Family:
        return self._cut_sets

    def tie_sets(self) -> Family:
        if any(isinstance(event, Mode) for event in self.events):
            # A tie set names every mode that must stay away, whatever the other modes do.
            return Structure(self.model, Lowered(self.model.top, False), False, False)._tie_sets
        return self._tie_sets

    def cut_set_unions(self, chances: Chances) -> tuple[FloatArray, np.ndarray]:
        """For each event, the chance of failure with a cut set that holds it, and if that is exact.

        The chances are one-dimensional.
        """
        from tieset.structure.unions import cut_set_unions

        return cut_set_unions(self, chances)

    def _evaluate(self, chances: Chances, names: Sequence[str | None]) -> Chances:
        both = evaluation.evaluate(self.program, chances, [self.roots[name] for name in names])
        # A module's error is small beside the result if it is small beside either of the two.
        noises = [sweep.function.noise for sweep in self.program.sweeps]
        least = float(np.min(both, initial=1.0)) if noises else 1.0
        self.rounding = sum(noise / max(own, least, 1e-300) for noise, own in noises)
        if self.rounding > _WORST_ROUNDING:
            self._assemble(once=False)
            return self._evaluate(chances, names)
        return both

    def _assemble(self, once: bool) -> None:
        assembler = Assembler(self._logic, once, self._hurried)
        roots = assembler.add(list(self._wanted.values()))
        self.roots = dict(zip(self._wanted, roots, strict=True))  # the literals of failure
        self.program: Program = assembler.program()

    @cached_property
    def cut_solutions(self) -> Solutions:
        return minimal_solutions(self._whole, self.roots[None], True, self.coherent)

    @cached_property
    def _cut_sets(self) -> Family:
        return as_family(self.program, self.cut_solutions)

    @cached_property
    def _tie_sets(self) -> Family:
        working = self.roots[None] ^ 1
        return as_family(
            self.program, minimal_solutions(self._whole, working, False, self.coherent)
        )

    @property
    def _whole(self) -> Program:
        assert not self.program.sweeps, "a structure compiled for one use can only be evaluated"
        return self.program

    def _influence(self, events: np.ndarray) -> evaluation.Influence:
        """Kept, and widened as needed, since an analysis asks again and again."""
        if self._influenced is None or (events & ~self._influenced[0]).any():
            events = events | self._influenced[0] if self._influenced else events
            numbers = np.flatnonzero(events).astype(np.int32)
            self._influenced = events, evaluation.Influence(self._whole, numbers)
        return self._influenced[1]


def compile_structure(model: Model, *, subsystems: bool = False, once: bool = False) -> Structure:
    """With `once`, what is very large keeps no diagram, and the result can only be evaluated."""
    assert not model.common_cause, "common causes must be expanded into events first"
    return Structure(model, Lowered(model.top), subsystems, once)
