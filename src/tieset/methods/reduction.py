"""Network reduction and decomposition (Singh and Billinton, 1977, chapter 4).

Each calls the other: what does not reduce is conditioned on a key, and each case is reduced.
"""

from collections import Counter, defaultdict
from math import comb

from tieset.document import Table
from tieset.errors import InputError, suggestion
from tieset.methods.algebra import FAILED, WORKS, Algebra, Block, as_model, blocks_in
from tieset.methods.chance import ONE, ZERO, Chance, at_least, product
from tieset.methods.problem import Problem, limit
from tieset.methods.steps import Unsuitable, Working, number, power, symbol, words

_MAX_DEPTH = 60
_MAX_THRESHOLD_WORK = 500_000


def by_reduction(problem: Problem) -> Chance:
    reducer = Reducer(problem)
    left = reducer.reduce(reducer.algebra.of_model(problem.model))
    _compare_counts(problem, left)
    if left.inner:
        units = [block.detail for block in blocks_in(left) if block.kind == "unit"]
        problem.work.step(
            "Reduction stops here",
            f"No two of {problem.work.names(units)} are in series or in parallel on their own: "
            "they form a bridge, or some are used in several places. Decomposition does the rest.",
        )
    return reducer.ups[reducer.solve(left)]


def by_decomposition(problem: Problem) -> Chance:
    reducer, key = Reducer(problem), problem.key
    top = reducer.algebra.of_model(problem.model)
    if key is not None:
        if key not in problem.ups:
            hint = suggestion(key, problem.names)
            raise InputError(f"the key must be a component that the top uses, not {key!r}.{hint}")
        return reducer.ups[reducer.condition(top, reducer.algebra.unit(key))]
    if top.inner and reduces_fully(problem):
        return reducer.ups[reducer.condition(top, _key_of(top))]
    return reducer.ups[reducer.solve(top)]


def reduces_fully(problem: Problem) -> bool:
    reducer = Reducer(problem, Working(0))
    return not reducer.reduce(reducer.algebra.of_model(problem.model)).inner


class Reducer:
    def __init__(self, problem: Problem, work: Working | None = None) -> None:
        self.problem, self.work, self.algebra = problem, work or problem.work, Algebra()
        self.ups = {WORKS: ONE, FAILED: ZERO}
        self.ups |= {self.algebra.unit(name): up for name, up in problem.ups.items()}
        self._solved: dict[Block, Block] = {}
        self._fresh = problem.fresh_names("B")
        self._given: list[str] = []

    def solve(self, block: Block) -> Block:
        """The one unit, or constant, that is equivalent to a block."""
        while (block := self.reduce(block)).inner:
            module = _smallest_module(block)
            unit = self._solved.get(module) or self.condition(module, _key_of(module))
            block = self.algebra.replaced(block, module, unit)
        return block

    def reduce(self, top: Block) -> Block:
        """Merge units that are used in one place only, until none are left to merge."""
        while (reduced := self._merge_once(top)) is not top:
            top = reduced
        return top

    def condition(self, block: Block, key: Block) -> Block:
        if len(self._given) >= _MAX_DEPTH:
            raise Unsuitable(f"it would condition on more than {_MAX_DEPTH} keys at once.")
        self._say(
            f"Condition on {key.detail}",
            "Working, it is a short circuit. Failed, it is an open one. Solve each case.",
        )
        cases = []
        for state, verb in ((WORKS, "works"), (FAILED, "is failed")):
            self._given.append(f"{key.detail} {verb}")
            cases.append(self.solve(self.algebra.replaced(block, key, state)))
            self._given.pop()
        (up, down), chance = self.problem.letters, self.ups[key]
        good, bad = (self.ups[case] for case in cases)
        unit = self._new_unit(block, chance * good + ~chance * bad)
        self._solved[block] = unit
        first, second = (self._symbol(up, case) for case in cases)
        own, other = symbol(up, key.detail), symbol(down, key.detail)
        math = [
            f"{symbol(up, unit.detail)} = {own} × {first} + {other} × {second} = "
            f"{number(chance)} × {number(good)} + {number(~chance)} × {number(bad)} = "
            + number(self.ups[unit])
        ]
        if self.problem.with_rates:
            flows = [self._symbol("f", case) if case.kind == "unit" else "0" for case in cases]
            math.append(
                f"{symbol('f', unit.detail)} = {own} × {flows[0]} + {other} × {flows[1]} + "
                f"[{first} − {second}] {own} {symbol('λ', key.detail)} = "
                + number(self.ups[unit].frequency)
            )
        self._say(f"Combine the cases of {key.detail} into {unit.detail}", "", *math)
        return unit

    def _merge_once(self, top: Block) -> Block:
        uses = Counter(inner for block in blocks_in(top) for inner in set(block.inner))
        free: set[Block] = set()

        def merge(was: Block, block: Block) -> Block:
            # A network that has just changed may have been redrawn, so it waits for a new count.
            own = [inner for inner in block.inner if inner in free]
            if was.kind == block.kind != "network" and block.inner:
                if len(own) == len(block.inner):
                    block = self._merge(block)
                elif len(own) > 1 and block.kind in ("series", "parallel"):
                    merged = self._merge(self.algebra.like(block, own))
                    rest = [inner for inner in block.inner if inner not in free]
                    return self.algebra.like(block, [merged, *rest])
                else:
                    return block
            elif was.kind != "unit":
                return block
            if uses[was] == 1:
                free.add(block)
            return block

        return self.algebra.rebuilt(top, merge, named=True)

    def _merge(self, block: Block) -> Block:
        if block in self._solved:
            return self._solved[block]
        work, (up, down) = self.work, self.problem.letters
        names, ups = [each.detail for each in block.inner], [self.ups[each] for each in block.inner]
        listed, rates = work.names(names), None
        symbols = [symbol(up, name) for name in names]
        match block.kind:
            case "series":
                title, value, rates = f"{listed} in series", product(ups), "λ"
                how = f"{work.joined(' ', symbols)} = {work.joined(' × ', map(number, ups))}"
            case "parallel":
                downs = [~each for each in ups]
                title, value, rates = f"{listed} in parallel", ~product(downs), "μ"
                how = f"1 − {work.joined(' ', (symbol(down, name) for name in names))}"
                how += f" = 1 − {work.joined(' × ', map(number, downs))}"
            case "not":
                title, value, how = f"Not {listed}", ~ups[0], symbol(down, names[0])
            case "xor":
                value = ONE
                for each in ups:
                    value = value * each + ~value * ~each
                title, how = f"Exclusive or of {listed}", symbol("P", "an even number are failed")
            case _:
                weights, needed = block.detail
                totals = min(needed, 2 ** len(weights))
                limit(len(weights) * totals, "terms", _MAX_THRESHOLD_WORK)
                value = at_least(needed, ups, weights)
                title, how = _threshold_text(listed, ups, weights, needed)
        unit = self._solved[block] = self._new_unit(block, value)
        math = [f"{symbol(up, unit.detail)} = {how} = {number(value)}"]
        if self.problem.with_rates:
            math += self._rates(unit, names, rates)
        self._say(f"{title} make{'s' * (len(names) == 1)} {unit.detail}", "", *math)
        return unit

    def _rates(self, unit: Block, names: list[str], added: str | None) -> list[str]:
        """In series the failure rates add up, and in parallel the repair rates."""
        value, flow = self.ups[unit], symbol("f", unit.detail)
        lines = [f"{flow} = {number(value.frequency)}"]
        sides = [("λ", "A", value), ("μ", "U", ~value)]
        for rate, letter, chance in sides if self.problem.steady else sides[:1]:
            how = f"{flow}/{symbol(letter, unit.detail)}"
            if rate == added:
                how = self.work.joined(" + ", (symbol(rate, name) for name in names))
            if chance.rate is not None:
                lines.append(f"{symbol(rate, unit.detail)} = {how} = {number(chance.rate)}")
        return [f", {words('')}".join(lines)]

    def _new_unit(self, block: Block, up: Chance) -> Block:
        name = self.algebra.names.get(block)
        if name is None or self.algebra.unit(name) in self.ups:
            name = next(self._fresh)
        self.ups[unit := self.algebra.unit(name)] = up
        return unit

    def _symbol(self, letter: str, block: Block) -> str:
        return symbol(letter, block.detail) if block.kind == "unit" else str(int(block is WORKS))

    def _say(self, title: str, text: str, *math: str) -> None:
        given = f"Given that {' and '.join(self._given)}. " if self._given else ""
        self.work.minor_step(title, (given + text).strip(), *math)


def _threshold_text(
    listed: str, ups: list[Chance], weights: tuple[int, ...], needed: int
) -> tuple[str, str]:
    if len(set(weights)) > 1:
        return f"The capacities of {listed}", symbol("P", "the working ones meet the demand")
    least, size = -(-needed // weights[0]), len(ups)
    how = symbol("P", f"{least} or more of {size} work")
    if len({up.value for up in ups}) == 1:
        good, bad = f"({number(ups[0])})", f"({number(~ups[0])})"
        terms = (
            (comb(size, working), f"{power(good, working)} {power(bad, size - working)}".strip())
            for working in range(least, size + 1)
        )
        how += f" = {Working(8).sum(terms, size - least + 1)}"
    return f"{least} out of {listed}", how


def _smallest_module(top: Block) -> Block:
    """The first block whose inner blocks are used nowhere else."""
    blocks = blocks_in(top)
    bits = {block: 1 << index for index, block in enumerate(blocks)}
    users: dict[Block, int] = defaultdict(int)
    for block in blocks:
        for inner in block.inner:
            users[inner] |= bits[block]
    inside: dict[Block, int] = {}
    users_inside: dict[Block, int] = {}
    for block in blocks:
        inside[block], users_inside[block] = bits[block], 0
        for inner in block.inner:
            inside[block] |= inside[inner]
            users_inside[block] |= users[inner] | users_inside[inner]
        if block.inner and not users_inside[block] & ~inside[block]:
            return block
    raise AssertionError("the top is a module")


def _key_of(top: Block) -> Block:
    """The unit used most often. In a network, that favours a link that is crossed both ways."""
    blocks, uses = blocks_in(top), Counter({top: 1})
    for block in reversed(blocks):
        for inner in block.inner:
            uses[inner] += uses[block]
    return max((block for block in blocks if block.kind == "unit"), key=uses.__getitem__)


def _compare_counts(problem: Problem, left: Block) -> None:
    if not problem.coherent:
        return
    after = Problem(as_model(left), {}, problem.work)
    try:
        rows = [
            (when, len(each.model.components), each.family(True).count, each.family(False).count)
            for when, each in (("Before", problem), ("After", after))
        ]
    except Unsuitable:
        return
    problem.found["counts"] = {
        when.lower(): dict(zip(("parts", "cut_sets", "tie_sets"), counts, strict=True))
        for when, *counts in rows
    }
    columns = ("", "Parts", "Minimal cut sets", "Minimal tie sets")
    problem.work.step("What reduction has saved", table=Table(columns, rows))
