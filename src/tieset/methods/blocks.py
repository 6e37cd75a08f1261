"""Series and parallel blocks from the cut and tie sets alone (Karpiński and Gatarek, 1995)."""

from collections import defaultdict
from functools import reduce
from operator import or_

from tieset.methods import subnetworks
from tieset.methods.chance import ONE, ZERO, Chance, product
from tieset.methods.problem import Problem, in_order, positions
from tieset.methods.products import evaluate, union_polynomial, written
from tieset.methods.steps import Unsuitable, number, symbol

_MAX_SETS = 20_000
_MAX_DEPTH = 200
Sets = list[int]
Solved = tuple[str, Chance]  # a block's name, and its chance of working


def solve(problem: Problem) -> Chance:
    cuts, ties = problem.sets(True, _MAX_SETS), problem.sets(False, _MAX_SETS)
    problem.show_sets(cuts, True)
    problem.show_sets(ties, False)
    if not (cuts and ties):
        return ONE if ties else ZERO
    _, result = _Blocks(problem).solve(cuts, ties, 0)
    subnetworks.show(problem)
    return result


class _Blocks:
    def __init__(self, problem: Problem) -> None:
        self.problem, self.work = problem, problem.work
        # A merged group goes on under the bit of its first member.
        self.units: list[Solved] = list(problem.ups.items())
        self._fresh = problem.fresh_names("B")

    def solve(self, cuts: Sets, ties: Sets, depth: int) -> Solved:
        if depth > _MAX_DEPTH:
            raise Unsuitable(f"its blocks are nested more than {_MAX_DEPTH} deep.")
        members = reduce(or_, cuts)
        if members.bit_count() == 1:
            return self.units[members.bit_length() - 1]
        for kind, sets, word in (("series", cuts, "cut"), ("parallel", ties, "tie")):
            if len(blocks := _connected(sets)) > 1:
                listed = self.work.names(map(self._braces, blocks))
                self.work.minor_step(
                    f"Split {self._braces(members)} into {kind} blocks",
                    f"No minimal {word} set reaches across these: {listed}.",
                )
                inner = [self.solve(*_within(block, cuts, ties), depth + 1) for block in blocks]
                return self._combine(kind, inner, "")
        for kind, sets, word in (("series", ties, "tie"), ("parallel", cuts, "cut")):
            if groups := _twins(sets):
                for group in groups:
                    first, *_ = indexes = list(positions(group))
                    why = f"They are in exactly the same {word} sets."
                    self.units[first] = self._combine(kind, [self.units[i] for i in indexes], why)
                    cuts, ties = (_merged(family, group, first) for family in (cuts, ties))
                return self.solve(cuts, ties, depth + 1)
        return self._poincare(members, cuts, ties)

    def _combine(self, kind: str, inner: list[Solved], why: str) -> Solved:
        work, (up, down), name = self.work, self.problem.letters, next(self._fresh)
        letter, opening = (up, "") if kind == "series" else (down, "1 − ")
        factors = [value if kind == "series" else ~value for _, value in inner]
        result = product(factors) if kind == "series" else ~product(factors)
        symbols = work.joined(" ", (symbol(letter, each) for each, _ in inner))
        work.minor_step(
            f"{work.names(each for each, _ in inner)} in {kind} make {name}",
            why,
            f"{symbol(up, name)} = {opening}{symbols} = "
            f"{opening}{work.joined(' × ', map(number, factors))} = {number(result)}",
        )
        return name, result

    def _poincare(self, members: int, cuts: Sets, ties: Sets) -> Solved:
        failed, name = len(cuts) < len(ties), next(self._fresh)
        polynomial = union_polynomial(in_order(cuts if failed else ties))
        now = Problem(self.problem.model, dict(self.units), self.work, letters=self.problem.letters)
        result = evaluate(now, polynomial, failed)
        self.work.minor_step(
            f"Poincaré's formula on {self._braces(members)} gives {name}",
            "Nothing here is in series or in parallel. The minimal tie sets are "
            f"{self.work.names(map(self._braces, in_order(ties)))}.",
            f"{symbol(now.letters[failed], name)} = {written(now, polynomial, failed)} = "
            + number(result),
        )
        return name, ~result if failed else result

    def _braces(self, members: int) -> str:
        return f"{{{self.work.names(self.units[index][0] for index in positions(members))}}}"


def _connected(sets: Sets) -> list[int]:
    """The groups of parts that shared sets tie together."""
    groups: list[int] = []
    for members in sets:
        joined = reduce(or_, (group for group in groups if group & members), members)
        groups = [group for group in groups if not group & members] + [joined]
    return sorted(groups, key=lambda group: group & -group)


def _within(block: int, cuts: Sets, ties: Sets) -> tuple[Sets, Sets]:
    return [*{cut & block for cut in cuts} - {0}], [*{tie & block for tie in ties} - {0}]


def _twins(sets: Sets) -> list[int]:
    """The groups of two or more parts that are in exactly the same sets."""
    places = defaultdict(list)
    for serial, members in enumerate(sets):
        for index in positions(members):
            places[index].append(serial)
    groups: dict[tuple[int, ...], int] = defaultdict(int)
    for index in sorted(places):
        groups[tuple(places[index])] |= 1 << index
    return [group for group in groups.values() if group.bit_count() > 1]


def _merged(sets: Sets, group: int, first: int) -> Sets:
    return [*{each & ~group | 1 << first if each & group else each for each in sets}]
