"""Solve a model by a textbook method, and keep every step."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from decimal import Context, localcontext
from functools import cached_property
from importlib import import_module
from typing import Any

from tieset.analysis.sets import natural_order
from tieset.analysis.snapshot import Snapshot, take_snapshot
from tieset.budget import budgeted, current_budget
from tieset.errors import BudgetError, InputError, listing, suggestion
from tieset.methods import (
    blocks,
    bounds,
    cut_tree,
    difference_equations,
    disjoint_products,
    enumeration,
    inclusion_exclusion,
    loops,
    modified_cut_sets,
    path_matrix,
    polynomial,
    products,
    reduction,
)
from tieset.methods.chance import DIGITS, Chance, working_chance
from tieset.methods.problem import Problem
from tieset.methods.steps import Step, Unsuitable, Working
from tieset.model import Markov, Model, Network, Part, Sets, as_model, checks
from tieset.result import Result

MAX_PARTS = 20_000
_SOLVERS: dict[str, tuple[str, Callable[[Problem], Chance | None] | None]] = {
    "reduction": ("Series, parallel and m/n reduction", reduction.by_reduction),
    "enumeration": ("The event space", enumeration.solve),
    "decomposition": ("Conditioning on a key component", reduction.by_decomposition),
    "tie-sets": ("Inclusion-exclusion over the tie sets", inclusion_exclusion.by_ties),
    "cut-sets": ("Inclusion-exclusion over the cut sets", inclusion_exclusion.by_cuts),
    "products": ("Products of paths or cuts, without powers", products.solve),
    "disjoint-products": ("A sum of disjoint products", disjoint_products.solve),
    "modified-cut-sets": ("Hänsler's modified cut sets", modified_cut_sets.solve),
    "path-matrix": ("Powers of the connection matrix", path_matrix.solve),
    "cut-tree": ("Jensen and Bellmore's tree of cuts", cut_tree.solve),
    "loops": ("Misra and Rao's paths and loops", loops.solve),
    "blocks": ("Blocks from the cut and tie sets", blocks.solve),
    "polynomial": ("The reliability function", polynomial.solve),
    "bounds": ("Bounds beside the exact value", bounds.solve),
    "difference-equations": ("A chain's difference equations", None),
}
METHODS = {name: title for name, (title, _) in _SOLVERS.items()}
_SECONDS_TO_SUGGEST = 2.0


@dataclass(frozen=True)
class Explanation(Result):
    """A method's steps and its own answer. The later fields belong to particular methods."""

    _view = "explain:explanation"

    method: str
    title: str
    name: str | None
    top: str
    steps: tuple[Step, ...]
    time: float | None = None
    time_unit: str | None = None
    reliability: float | None = None
    unreliability: float | None = None
    availability: float | None = None
    unavailability: float | None = None
    failure_frequency: float | None = None
    hazard_rate: float | None = None
    mttf: float | None = None
    sums: tuple[float, ...] | None = None  # of each order of inclusion-exclusion
    counts: dict[str, dict[str, int]] | None = None  # before and after reduction
    working_states: tuple[int, ...] | None = None  # B(i)
    failed_states: tuple[int, ...] | None = None  # C(i)
    coefficients: tuple[int, ...] | None = None  # by power of a common R
    terms: tuple[tuple[int, tuple[str, ...]], ...] | None = field(default=None, repr=False)
    bounds: dict[str, Any] | None = None
    exact: dict[str, float] | None = None  # the engine's values, beside the bounds
    states: dict[str, difference_equations.StateChance] | None = None
    approximate: dict[str, str] | None = None
    notes: tuple[str, ...] = ()

    def to_markdown(self) -> str:
        return str(import_module("tieset.views.markup").markdown(self._document()))

    def to_latex(self) -> str:
        """A whole document."""
        return str(import_module("tieset.views.markup").latex(self._document()))

    def to_sympy(self, common: bool = False) -> Any:
        """The polynomial, in a symbol R_name for each part, or in one common R."""
        if self.terms is None or self.coefficients is None:
            raise InputError('only the method "polynomial" gives a function to convert.')
        try:
            from sympy import Add, Mul, Symbol
        except ImportError:
            raise InputError("this needs SymPy. Install it with `pip install sympy`.") from None
        if common:
            return Add(*(factor * Symbol("R") ** n for n, factor in enumerate(self.coefficients)))
        return Add(*(Mul(f, *(Symbol(f"R_{name}") for name in names)) for f, names in self.terms))


@budgeted
def explain(
    model: Model | Part,
    method: str | None = None,
    *,
    time: float | None = None,
    key: str | None = None,
    steps: int | None = None,
    listed: int = 32,
) -> Explanation:
    """Work a model through one of `METHODS`; without one, through the one a teacher would choose.

    `key` is the component that `decomposition` conditions on first, and `steps` the number that
    `difference-equations` takes. Tables and sums are cut after `listed` entries.
    """
    model, listed = as_model(model), checks.whole(listed, "the length of listings")
    time = model.mission_time if time is None else time
    if time not in (None, math.inf):
        time = checks.non_negative(time, "the time")
    method = _named_method(method, key, steps)
    if len(model.parts) > MAX_PARTS:
        raise InputError(f"over {MAX_PARTS:,} parts are too many to show. Use `tieset analyze`.")
    attempts = _Attempts(model, time, None if key is None else str(key), steps, listed)
    with localcontext(Context(prec=DIGITS)):
        reason = None
        for choice in [method] if method else attempts.choices():
            try:
                return attempts.run(choice)
            except Unsuitable as error:
                reason = error
        way_out = attempts.way_out(method) if method else "Use `tieset analyze`."
        opening = f"the method {method!r} does not suit" if method else "no hand method suits"
        raise InputError(f"{opening} this model: {reason} {way_out}")


def _named_method(method: str | None, key: str | None, steps: int | None) -> str | None:
    if method is not None and (method := str(method).lower().replace("_", "-")) not in METHODS:
        hint = suggestion(method, METHODS) or f" The methods are {listing(METHODS, 20)}."
        raise InputError(f"there is no method {method!r}.{hint}")
    for flag, given, owner in (
        ("--key", key, "decomposition"),
        ("--steps", steps, "difference-equations"),
    ):
        if given is not None and (method := method or owner) != owner:
            raise InputError(f"{flag} belongs to the method {owner!r}, not to {method!r}.")
    return method


@dataclass
class _Attempts:
    model: Model
    time: float | None
    key: str | None
    steps: int | None
    listed: int

    @cached_property
    def _snapshot(self) -> Snapshot:
        return take_snapshot(self.model, self.time)

    def choices(self) -> Iterator[str]:
        """What a teacher would try, in order."""
        if isinstance(self.model.top, Markov) and self.time not in (None, math.inf):
            yield "difference-equations"
        problem = self._problem()
        try:
            if reduction.reduces_fully(problem):
                yield "reduction"
            if not problem.coherent:
                yield from ["enumeration"] * (len(problem.names) <= 5)
            elif isinstance(self.model.top, Sets):
                yield "blocks"
            elif not any(isinstance(part, Network) for part in self.model.parts):
                yield from ["cut-sets"] * (problem.family(True).count <= 6)
        except Unsuitable:
            pass
        yield from ("decomposition", "bounds")

    def way_out(self, refused: str) -> str:
        """Name a method only after seeing it work."""
        self.key = self.steps = None
        try:
            with current_budget().share(0.5, _SECONDS_TO_SUGGEST):
                for choice in (each for each in self.choices() if each != refused):
                    try:
                        return f"Use --method {self.run(choice).method}."
                    except Unsuitable:
                        continue
        except (InputError, BudgetError):
            pass
        return "Use `tieset analyze`."

    def run(self, method: str) -> Explanation:
        (title, solve), model = _SOLVERS[method], self.model
        steps, found = self._by_structure(solve) if solve else self._by_chain()
        found["notes"] = (*model.notes, *found.get("notes", ()))
        names = model.name, model.name_of(model.top)
        return Explanation(method, title, *names, tuple(steps), time_unit=model.time_unit, **found)

    def _by_chain(self) -> tuple[list[Step], dict[str, Any]]:
        work = Working(self.listed)
        solution = difference_equations.solve(self.model, self.time, self.steps, work)
        found = _measures(solution.up, solution.down, not solution.recovers)
        approximate = dict.fromkeys([*found, "states"], "difference equations")
        found |= {"states": solution.states, "approximate": approximate, "time": self.time}
        return work.steps, found

    def _by_structure(
        self, solve: Callable[[Problem], Chance | None]
    ) -> tuple[list[Step], dict[str, Any]]:
        problem, snapshot = self._problem(), self._snapshot
        _show_parts(problem)
        found: dict[str, Any] = {"time": snapshot.time, "notes": snapshot.notes}
        if self.model.common_cause:
            found["notes"] += (
                "A member of a common-cause group stands here for its failing alone. Each common "
                "cause is a part named after its group.",
            )
        if (up := solve(problem)) is not None:
            found |= _measures(max(float(up), 0.0), max(float(~up), 0.0), snapshot.is_reliability)
            found["failure_frequency"] = up.frequency if problem.with_rates else None
        if snapshot.approximation:
            inexact = [key for key, value in found.items() if isinstance(value, float)]
            found["approximate"] = {key: snapshot.approximation for key in inexact if key != "time"}
        return problem.work.steps, found | problem.found

    def _problem(self) -> Problem:
        snapshot = self._snapshot
        return Problem(
            snapshot.model,
            {
                n: working_chance(*snapshot.states[n])
                for n in sorted(snapshot.states, key=natural_order)
            },
            Working(self.listed),
            repaired=snapshot.repaired,
            steady=snapshot.steady,
            has_frequency=snapshot.has_frequency,
            letters=("R", "Q") if snapshot.is_reliability else ("A", "U"),
            lives=snapshot.lives,
            key=self.key,
        )


def _measures(up: float, down: float, is_reliability: bool) -> dict[str, Any]:
    lasting = {"reliability": up, "unreliability": down} if is_reliability else {}
    return lasting | {"availability": up, "unavailability": down}


def _show_parts(problem: Problem) -> None:
    up, down = problem.letters
    columns, text = ["Part", up, down], f"{up} is the chance of working, and {down} = 1 − {up}."
    if problem.with_rates:
        columns += ["f", "λ", "μ"] if problem.steady else ["f", "λ"]
        text += " f is the frequency of failure, λ = f/A"
        text += ", and μ = f/U." if problem.steady else "."
    rows = (
        (name, float(each), float(~each), each.frequency, each.rate, (~each).rate)[: len(columns)]
        for name, each in problem.ups.items()
    )
    problem.work.step("The parts", text, table=problem.work.table(columns, rows, len(problem.ups)))
