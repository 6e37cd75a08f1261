"""What a method is handed: a Boolean structure of independent parts, and their chances.

Sets of parts are bit masks, in which bit i stands for `names[i]`.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from itertools import count
from typing import Any

from tieset.budget import current_budget
from tieset.document import cell_text
from tieset.errors import BudgetError
from tieset.methods.chance import ONE, Chance
from tieset.methods.steps import Unsuitable, Working, symbol
from tieset.model import Gate, Lifetime, Model
from tieset.structure.compiled import Structure, compile_structure
from tieset.structure.family import Family

MAX_TERMS = 100_000
_SECONDS_FOR_SETS = 5.0


@dataclass
class Problem:
    model: Model  # its components stand for the independent parts, and hold no numbers
    ups: dict[str, Chance]  # by part, in the order in which they are shown
    work: Working
    repaired: bool = False
    steady: bool = False
    has_frequency: bool = False  # the slopes are failure frequencies, or densities without repair
    letters: tuple[str, str] = ("R", "Q")  # for working and for failed
    lives: dict[str, Lifetime] = field(default_factory=dict)  # of parts that have nothing else
    key: str | None = None
    found: dict[str, Any] = field(default_factory=dict)  # fields of the result, from the method

    def __post_init__(self) -> None:
        self.names = list(self.ups)
        self.bits = {name: 1 << index for index, name in enumerate(self.names)}
        self._products: tuple[dict[int, Chance], ...] = ({0: ONE}, {0: ONE})

    @property
    def with_rates(self) -> bool:
        return self.repaired and self.has_frequency

    @cached_property
    def structure(self) -> Structure:
        return compile_structure(self.model)

    @cached_property
    def coherent(self) -> bool:
        return not any(isinstance(p, Gate) and p.kind in ("not", "xor") for p in self.model.parts)

    def family(self, failed: bool) -> Family:
        """The minimal cut sets, or else the minimal tie sets."""
        if not self.coherent:
            raise Unsuitable(
                "with not, xor or failure modes that exclude each other, minimal sets do not "
                "describe the system."
            )
        try:
            with current_budget().share(0.5, _SECONDS_FOR_SETS):
                family = self.structure.cut_sets() if failed else self.structure.tie_sets()
                _ = family.count
                return family
        except BudgetError:
            raise Unsuitable("its minimal sets are too many to work through.") from None

    def sets(self, failed: bool, most: int = MAX_TERMS) -> list[int]:
        family = self.family(failed)
        if family.count > most:
            raise Unsuitable(
                f"the system has {cell_text(family.count)} minimal {kind_of(failed)} sets, and "
                f"the method takes {most:,} at most."
            )
        bits = [self.bits[name] for name in self.structure.names]
        return in_order(sum(bits[event] for event in members) for members in family)

    def chance(self, members: int, failed: bool) -> Chance:
        """That all the members are failed, or else that all work."""
        known, missing = self._products[failed], []
        while members not in known:
            missing.append(members)
            members &= members - 1
        result = known[members]
        for members in reversed(missing):
            up = self.ups[self.names[(members & -members).bit_length() - 1]]
            result *= ~up if failed else up
            if len(known) < MAX_TERMS:
                known[members] = result
        return result

    def fresh_names(self, letter: str) -> Iterator[str]:
        """For what a method makes, avoiding the user's names."""
        return (name for n in count(1) if (name := f"{letter}{n}") not in self.model.defined)

    def members(self, members: int) -> list[str]:
        return [self.names[index] for index in positions(members)]

    def braces(self, members: int) -> str:
        return f"{{{self.work.names(self.members(members))}}}"

    def term(self, working: int = 0, failed: int = 0) -> str:
        """The product of some parts' chances of working and others' of being failed."""
        factors = (
            symbol(self.letters[failed >> index & 1], self.names[index])
            for index in positions(working | failed)
        )
        return self.work.joined(" ", factors, (working | failed).bit_count())

    def side_term(self, members: int, failed: bool) -> str:
        return self.term(failed=members) if failed else self.term(members)

    def show_sets(self, sets: list[int], failed: bool) -> None:
        kind = kind_of(failed)
        rows = (
            (f"{kind[0].upper()}{serial}", self.braces(each), float(self.chance(each, failed)))
            for serial, each in enumerate(sets, 1)
        )
        verb = "is failed" if failed else "works"
        self.work.step(
            f"The minimal {kind} sets",
            f"The system {verb} if every member of some set {verb}. Sets: {len(sets):,}.",
            table=self.work.table(("Set", "Members", "Probability"), rows, len(sets)),
        )


def kind_of(failed: bool) -> str:
    return "cut" if failed else "tie"


def positions(members: int) -> Iterator[int]:
    while members:
        yield (members & -members).bit_length() - 1
        members &= members - 1


def in_order(sets: Iterable[int]) -> list[int]:
    """As people list sets: the smallest first, then by their members."""
    return sorted(sets, key=lambda members: (members.bit_count(), *positions(members)))


def minimal(sets: Iterable[int]) -> list[int]:
    kept: list[int] = []
    for members in in_order(set(sets)):
        current_budget().check("keeping the minimal sets")
        if not any(smaller & members == smaller for smaller in kept):
            kept.append(members)
    return kept


def limit(count: int, things: str, most: int = MAX_TERMS) -> None:
    """Called as a method's terms grow."""
    if count > most:
        raise Unsuitable(f"it would run to more than {most:,} {things}.")
    current_budget().check(f"writing out the {things}")
