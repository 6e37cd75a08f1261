"""A sum of disjoint products, by Abraham's inversion of one variable at a time (1979)."""

from itertools import islice

from tieset.methods.chance import Chance, total
from tieset.methods.problem import MAX_TERMS, Problem, kind_of, limit, positions
from tieset.methods.steps import number

MAX_SETS = 2_000
_MAX_COMPARISONS = 10_000_000
_MAX_FACTORS = 3_000_000
Product = tuple[int, int]  # the parts that are in the sets' state, and those in the other


def solve(problem: Problem) -> Chance:
    # Tie sets are the custom, so cut sets must be far fewer to take their place.
    failed = 2 * problem.family(True).count < problem.family(False).count
    sets = problem.sets(failed, MAX_SETS)
    problem.show_sets(sets, failed)
    result = add_disjoint(problem, sets, failed)
    return ~result if failed else result


def add_disjoint(problem: Problem, sets: list[int], failed: bool) -> Chance:
    """The chance that some set occurs."""
    work, terms = problem.work, disjoint(sets)
    values = [value_of(problem, each, failed) for _, each in terms]
    rows = (
        (
            f"{kind_of(failed)[0].upper()}{index + 1}",
            problem.term(*(each[::-1] if failed else each)) or "1",
            float(value),
        )
        for (index, each), value in zip(terms, values, strict=True)
    )
    work.step(
        "Make the sets disjoint",
        "Each set counts only where no earlier one occurs. A product that overlaps an earlier set "
        "is split by the first member of that set that is in the other state.",
        table=work.table(("From", "Product", "Probability"), rows, len(terms)),
    )
    result = total(values)
    addends = work.joined(" + ", map(number, values), len(values)) or "0"
    work.step(
        "Add the products",
        "No two can occur together, so nothing is subtracted.",
        f"{problem.letters[failed]} = {addends} = {number(result)}",
    )
    return result


def disjoint(sets: list[int]) -> list[tuple[int, Product]]:
    """Products that exclude each other, each with the position of the set that it comes from."""
    found: list[tuple[int, Product]] = []
    comparisons = factors = 0
    for index, members in enumerate(sets):
        products = [(members, 0)]
        for earlier in sorted(sets[:index], key=lambda other: (other & ~members).bit_count()):
            pieces = (piece for each in products for piece in _without(each, earlier))
            products = list(islice(pieces, MAX_TERMS + 1))  # one split can multiply them
            comparisons += len(products)
            if len(products) > 1000:
                limit(len(found) + len(products), "products")
        found += [(index, each) for each in products]
        factors += sum((same | other).bit_count() for same, other in products)
        limit(factors, "factors", _MAX_FACTORS)
        limit(len(found), "products")
        limit(comparisons, "comparisons", _MAX_COMPARISONS)
    return found


def value_of(problem: Problem, product: Product, failed: bool) -> Chance:
    return problem.chance(product[0], failed) * problem.chance(product[1], not failed)


def _without(product: Product, earlier: int) -> list[Product]:
    same, other = product
    if other & earlier:
        return [product]
    pieces = []
    for index in positions(earlier & ~same):
        pieces.append((same, other | 1 << index))
        same |= 1 << index
    return pieces
