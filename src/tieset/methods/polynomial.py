"""The reliability function, in each part's R and in one common R, with its derivatives."""

import numpy as np

from tieset.methods import enumeration
from tieset.methods.chance import Chance
from tieset.methods.problem import Problem, in_order, limit
from tieset.methods.products import Polynomial, evaluate, union_polynomial, written
from tieset.methods.steps import number, power, symbol


def solve(problem: Problem) -> Chance:
    work, letter, system = problem.work, problem.letters[0], symbol(problem.letters[0], "system")
    polynomial = reliability_function(problem)
    result = evaluate(problem, polynomial)
    work.step(
        f"The function of each part's {letter}",
        f"The structure function multiplied out, with no powers. Terms: {len(polynomial):,}.",
        f"{system} = {written(problem, polynomial)} = {number(result)}",
    )

    def derivative(name: str) -> str:
        bit = problem.bits[name]
        slope = {term ^ bit: factor for term, factor in polynomial.items() if term & bit}
        value = number(evaluate(problem, slope))
        return f"∂{system}/∂{symbol(letter, name)} = {written(problem, slope)} = {value}"

    shown = problem.names[: work.listed]
    more = len(problem.names) - len(shown)
    work.step(
        "Its derivatives",
        "Each is the part's Birnbaum importance." + (f" {more:,} more are left out." * bool(more)),
        *map(derivative, shown),
    )
    common = [0] * (1 + max(map(int.bit_count, polynomial), default=0))
    for term, factor in polynomial.items():
        common[term.bit_count()] += factor
    slopes = [exponent * factor for exponent, factor in enumerate(common)][1:]

    def in_common(factors: list[int]) -> str:
        return work.sum((each, power(letter, index)) for index, each in enumerate(factors) if each)

    work.step(
        f"With one common {letter}",
        "",
        f"{system} = {in_common(common)}",
        f"d{system}/d{letter} = {in_common(slopes)}",
    )
    terms = tuple((polynomial[each], tuple(problem.members(each))) for each in in_order(polynomial))
    problem.found |= {"coefficients": tuple(common), "terms": terms}
    return result


def reliability_function(problem: Problem) -> Polynomial:
    if len(problem.names) > enumeration.MAX_PARTS and problem.coherent:
        return union_polynomial(problem.sets(False))
    # Möbius inversion turns the table of states into coefficients.
    factors = enumeration.truth_table(problem).astype(np.int64)
    for index in range(len(problem.names)):
        halves = factors.reshape(-1, 2, 1 << index)
        halves[:, 1] -= halves[:, 0]
    terms = np.flatnonzero(factors)
    limit(len(terms), "terms")
    return dict(zip(terms.tolist(), factors[terms].tolist(), strict=True))
