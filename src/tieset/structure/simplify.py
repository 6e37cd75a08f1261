"""Rewrites that keep a formula's meaning and make its diagram cheaper to build.

Each takes the literals that must survive, and returns what they have become.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Sequence

from tieset.budget import current_budget
from tieset.structure.logic import Kind, Logic

_MAX_ROUNDS = 6
_MAX_FACTORED = 2000  # factoring a wider gate costs more than it saves

# Makes a node's new literal, from its number and a function that renews its arguments.
Rule = Callable[[int, Callable[[int], int]], int | None]


def rewrite(logic: Logic, roots: Sequence[int], gates: Sequence[int], rule: Rule) -> list[int]:
    """Rebuild gates from the bottom up. Where the rule gives None, only the arguments change."""
    became: dict[int, int] = {}

    def renewed(literal: int) -> int:
        return became.get(literal >> 1, literal & ~1) ^ (literal & 1)

    current_budget().check("simplifying the structure")
    for gate in gates:
        literal = rule(gate, renewed)
        node = logic.nodes[gate]
        if literal is None and any(argument >> 1 in became for argument in node.arguments):
            literal = logic.like(node, [renewed(argument) for argument in node.arguments])
        if literal is not None and literal != 2 * gate:
            became[gate] = literal
    return [renewed(root) for root in roots]


def simplify(logic: Logic, roots: Sequence[int]) -> list[int]:
    roots = flatten(logic, roots)
    # Factoring dissolves gates, so it cannot serve where inner ones are wanted too.
    for _ in range(_MAX_ROUNDS if len(roots) == 1 else 0):
        factored = factor(logic, roots)
        if factored == roots:
            break
        roots = flatten(logic, factored)
    return group_companions(logic, roots)


def _uses(logic: Logic, roots: Sequence[int], gates: Sequence[int]) -> Counter[int]:
    uses = Counter(argument >> 1 for gate in gates for argument in logic.nodes[gate].arguments)
    uses.update(root >> 1 for root in roots)
    return uses


def flatten(logic: Logic, roots: Sequence[int]) -> list[int]:
    """Merge each conjunction into the conjunction that alone uses it."""
    nodes, gates = logic.nodes, logic.gates_under(roots)
    uses = _uses(logic, roots, gates)
    merged = {
        argument
        for gate in gates
        if nodes[gate].kind is Kind.AND
        for argument in nodes[gate].arguments
        if not argument & 1 and nodes[argument >> 1].kind is Kind.AND and uses[argument >> 1] == 1
    }

    def rule(gate: int, renewed: Callable[[int], int]) -> int | None:
        if merged.isdisjoint(nodes[gate].arguments):
            return None
        terms, stack = [], list(nodes[gate].arguments)
        while stack:
            argument = stack.pop()
            if argument in merged:
                stack += nodes[argument >> 1].arguments
            else:
                terms.append(renewed(argument))
        return logic.all_of(terms)

    return rewrite(logic, roots, [gate for gate in gates if 2 * gate not in merged], rule)


def factor(logic: Logic, roots: Sequence[int]) -> list[int]:
    """Turn (x or a) and (x or b) into x or (a and b), and x and (x or a) into x."""
    nodes, gates = logic.nodes, logic.gates_under(roots)
    uses = _uses(logic, roots, gates)

    def rule(gate: int, renewed: Callable[[int], int]) -> int | None:
        if nodes[gate].kind is not Kind.AND or len(nodes[gate].arguments) > _MAX_FACTORED:
            return None
        terms = {renewed(argument): argument >> 1 for argument in nodes[gate].arguments}
        # Each alternative is the negated conjunction of these literals.
        clauses = {
            term: set(nodes[term >> 1].arguments)
            for term in terms
            if term & 1 and nodes[term >> 1].kind is Kind.AND
        }
        kept = [term for term in terms if term not in clauses]
        free = []
        for term, clause in clauses.items():
            if not any(literal ^ 1 in terms for literal in clause):
                if uses[terms[term]] == 1:
                    free.append(clause)
                else:
                    kept.append(term)
        while len(free) > 1:
            counts = Counter(literal for clause in free for literal in clause)
            shared, count = counts.most_common(1)[0]
            if count < 2:
                break
            holders = [clause for clause in free if shared in clause]
            free = [clause for clause in free if shared not in clause]
            common = set.intersection(*holders)
            rest = logic.any_of([logic.all_of(clause - common) for clause in holders])
            kept.append(logic.all_of([*common, rest]) ^ 1)
        return logic.all_of([*kept, *(logic.all_of(clause) ^ 1 for clause in free)])

    return rewrite(logic, roots, gates, rule)


def group_companions(logic: Logic, roots: Sequence[int]) -> list[int]:
    """Give one gate to the literals that only ever appear together, in several conjunctions."""
    nodes, gates = logic.nodes, logic.gates_under(roots)
    parents: defaultdict[int, list[int]] = defaultdict(list)
    for gate in gates:
        for argument in nodes[gate].arguments:
            parents[argument].append(gate)
    companions: defaultdict[tuple[int, ...], list[int]] = defaultdict(list)
    for literal, users in parents.items():
        if len(users) > 1 and all(nodes[user].kind is Kind.AND for user in users):
            companions[tuple(users)].append(literal)
    group_of = {literal: group for group in companions.values() if group[1:] for literal in group}

    def rule(gate: int, renewed: Callable[[int], int]) -> int | None:
        arguments = nodes[gate].arguments
        if group_of.keys().isdisjoint(arguments):
            return None
        groups = (group_of.get(argument, [argument]) for argument in arguments)
        return logic.all_of(
            logic.all_of(map(renewed, group))
            for argument, group in zip(arguments, groups, strict=True)
            if argument == group[0]
        )

    return rewrite(logic, roots, gates, rule)
