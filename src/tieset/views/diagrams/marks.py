"""Results turned into the values, shades and highlights of a drawing."""

from collections.abc import Sequence
from dataclasses import replace

from tieset.analysis.analyze import analyze
from tieset.analysis.importance import Importance
from tieset.analysis.results import Analysis
from tieset.errors import InputError, listing, suggestion
from tieset.model import Model, Part, checks
from tieset.views.analysis import title
from tieset.views.diagrams.cards import Marks
from tieset.views.diagrams.sheet import kind_for
from tieset.views.wording import counted, number, time_text


def analysed_marks(
    model: Model, time: float | None, values: bool, importance: str | bool, cut_set: int | None
) -> Marks:
    measure = "birnbaum" if importance is True else (importance or "").lower().replace("-", "_")
    if measure and measure not in Importance._fields:
        hint = suggestion(measure, Importance._fields)
        raise InputError(f"the importance measures are {listing(Importance._fields)}.{hint}")
    rank = 0 if cut_set is None else checks.whole(cut_set, "--cut-set")
    result = analyze(
        model,
        time=time,
        subsystems=values,
        importance=bool(measure),
        cut_sets=rank > 0,
        listed=rank,
    )
    if shortfall := result._shortfall():
        raise shortfall
    marks = marks_of(result, values, measure)
    if (values and not marks.caption) or (measure and not marks.importance):
        cause = "Give --time." if result.availability is None else "It has no meaning here."
        raise InputError(f"there is no {title(measure).lower() or 'value'} to show. {cause}")
    if result.cut_sets is None:
        return marks
    if (found := len(result.cut_sets.listed)) < rank:
        raise result._shortfall() or InputError(f"the model has only {counted(found, 'cut set')}.")
    return with_set(marks, model, f"Cut set {rank}", result.cut_sets.listed[-1].members)


def marks_of(result: Analysis, values: bool = False, measure: str = "") -> Marks:
    """What the analysis has of what is wanted."""
    marks = _values(result) if values and result.availability is not None else Marks()
    if not measure:
        return marks
    found = {name: getattr(each, measure) for name, each in (result.importance or {}).items()}
    importance = {name: value for name, value in found.items() if value is not None}
    name = title(measure) if measure in ("raw", "rrw") else f"{title(measure)} importance"
    estimated = {"importance", f"importance.{measure}"} & result.approximate.keys()
    return replace(marks, importance=importance, measure=name + " (approximate)" * bool(estimated))


def _values(result: Analysis) -> Marks:
    in_tree = kind_for(result.model.top) == "tree"
    key, symbol = ("unavailability", "P(down)") if in_tree else ("availability", "P(up)")
    systems = (result.systems or {}) | {result.top: result}
    values = {name: f"{symbol} = {number(getattr(each, key))}" for name, each in systems.items()}
    states = {
        name: f"P = {number(chance)}"
        for name, each in (result.states or {}).items()
        if (chance := each.steady_probability if result.time is None else each.probability)
        is not None
    }
    when = " in the steady state" if result.steady_state else ""
    if result.time is not None:
        when = f" at {time_text(result.time, result.time_unit)}"
    caption = f"The system: {symbol} = {number(getattr(result, key), 6)}{when}"
    estimated = {key, "systems"} & result.approximate.keys()
    return Marks(values, states, caption + (" (approximate)." if estimated else "."))


def with_set(marks: Marks, model: Model, name: str, members: Sequence[str]) -> Marks:
    """With a cut or tie set highlighted. A common cause stands for the components that it fails."""
    known = {model.name_of(part): part for part in model.parts} | model.defined
    parts: set[Part] = {known[member] for member in members if member in known}
    for group in model.common_cause:
        for event in (member for member in members if member.startswith(f"{group.name}[")):
            struck = f", {event[len(group.name) + 1 : -1]}, "
            parts |= {known[each] for each in group.members if f", {each}, " in struck}
    caption = f"{name}: {', '.join(members) or 'empty'}"
    return replace(marks, highlighted=frozenset(parts), highlight_caption=caption)
