"""Multiply the paths or cuts as if they were independent, then replace every Rⁿ by R."""

from collections import Counter
from collections.abc import Iterable

from tieset.methods.chance import Chance, product, total
from tieset.methods.problem import Problem, in_order, kind_of, limit
from tieset.methods.steps import number, power, symbol

Polynomial = dict[int, int]  # the coefficient of each product of parts
_MAX_MULTIPLICATIONS = 5_000_000
_MAX_SETS_WITH_POWERS = 10


def solve(problem: Problem) -> Chance:
    failed = problem.family(True).count < problem.family(False).count
    sets = problem.sets(failed)
    problem.show_sets(sets, failed)
    result = multiply(problem, sets, failed)
    return ~result if failed else result


def multiply(problem: Problem, sets: list[int], failed: bool) -> Chance:
    """The chance that some set occurs."""
    work, letter = problem.work, problem.letters[failed]
    polynomial = union_polynomial(sets)
    naive = ~product(~problem.chance(members, failed) for members in sets)
    factors = (f"[1 − {problem.side_term(members, failed) or 1}]" for members in sets)
    work.step(
        f"Multiply the {kind_of(failed)} sets as if they were independent",
        "Where sets share a part, this counts it more than once, and is only an upper bound.",
        f"{letter} ≤ 1 − {work.joined(' ', factors, len(sets)) or 1} = {number(naive)}",
    )
    if len(sets) <= _MAX_SETS_WITH_POWERS:
        work.step("Multiply out", "", f"{letter} ≤ {_with_powers(problem, sets, letter)}")
    result = evaluate(problem, polynomial, failed)
    work.step(
        f"Replace every {letter}ⁿ by {letter}",
        "A part has one state, however many sets it is in. Like terms then combine.",
        f"{letter} = {written(problem, polynomial, failed)} = {number(result)}",
    )
    return result


def union_polynomial(sets: Iterable[int]) -> Polynomial:
    """1 − ∏(1 − set), in which a part times itself is itself."""
    polynomial: Polynomial = {}
    multiplications = 0
    for members in sets:
        grown = Counter(polynomial)
        grown[members] += 1
        for term, factor in polynomial.items():
            grown[term | members] -= factor
        polynomial = {term: factor for term, factor in grown.items() if factor}
        multiplications += len(polynomial)
        limit(len(polynomial), "terms")
        limit(multiplications, "multiplications", _MAX_MULTIPLICATIONS)
    return polynomial


def evaluate(problem: Problem, polynomial: Polynomial, failed: bool = False) -> Chance:
    return total(factor * problem.chance(term, failed) for term, factor in polynomial.items())


def written(problem: Problem, polynomial: Polynomial, failed: bool = False) -> str:
    terms = ((polynomial[term], problem.side_term(term, failed)) for term in in_order(polynomial))
    return problem.work.sum(terms, len(polynomial))


def _with_powers(problem: Problem, sets: list[int], letter: str) -> str:
    chosen: list[list[int]] = [[]]
    for members in sets:
        chosen += [[*others, members] for others in chosen]

    def term(factors: list[int]) -> tuple[int, str]:
        counts = Counter(name for members in factors for name in problem.members(members))
        names = sorted(counts, key=problem.bits.__getitem__)
        powers = (power(symbol(letter, name), counts[name]) for name in names)
        return -((-1) ** len(factors)), problem.work.joined(" ", powers)

    return problem.work.sum(map(term, sorted(chosen[1:], key=len)), len(chosen) - 1)
