"""The failure modes, effects and criticality (FMECA) table that follows from a model."""

from bisect import bisect_left
from typing import NamedTuple

import numpy as np

from tieset.analysis.common_cause import expand_common_cause
from tieset.analysis.results import Analysis
from tieset.budget import current_budget
from tieset.document import Cell, Table
from tieset.model import Chances, Component, Dependent, Gate, Mode, Model, Part, Standby
from tieset.structure.compiled import compile_structure
from tieset.views.wording import failure_text, kind_text

_BATCH = 128
_MOST_EFFECTS = 8  # named in one cell


class Effect(NamedTuple):
    """What one failure does while everything else works."""

    part: Part
    brings_down: list[str]  # the subsystems, the innermost first
    fails_system: bool


def effects(model: Model, subsystems: bool = True) -> dict[str, Effect]:
    """For each component, failure mode, common cause and dependent block, by name."""
    model = expand_common_cause(model)
    found = _single_failures(model, subsystems)
    if model.block_of:
        opened = model.changed(lambda part: _as_gate(part) if part.parts else part)
        found = _single_failures(opened, subsystems) | found
    return found


def _as_gate(part: Part) -> Part:
    """A dependent block by which of its components work, whatever made them so."""
    if isinstance(part, Standby):
        return Gate("at_least", part.units, part.running, name=part.name)
    return Gate("series", part.parts, name=part.name) if isinstance(part, Dependent) else part


def _single_failures(model: Model, subsystems: bool) -> dict[str, Effect]:
    structure = compile_structure(model, subsystems=subsystems)
    count, found = len(structure.events), {}
    for start in range(0, count, _BATCH):
        current_budget().check("finding the effects of failures", start / count)
        # One event has failed in each column, and none in the last.
        failed = np.eye(count, min(_BATCH, count - start) + 1, -start)
        failed[:, -1] = 0
        chances = Chances(1 - failed, failed)
        top = structure.evaluate(chances).down > 0.5
        systems = structure.evaluate_systems(chances) if subsystems else {}
        brought_down: list[list[str]] = [[] for _ in top]
        for name, (_, down) in systems.items():
            if down[-1] < 0.5 and model.systems[name] is not model.top:
                for column in np.flatnonzero(down > 0.5).tolist():
                    brought_down[column].append(name)
        for column, event in enumerate(range(start, start + len(top) - 1)):
            effect = Effect(structure.events[event], brought_down[column], bool(top[column]))
            found[structure.names[event]] = effect
    return found


def fmeca_table(result: Analysis, found: dict[str, Effect], subsystems: bool = True) -> Table:
    """Ranked by criticality importance. Parts that agree in it to nine digits share a rank."""
    importance = result.importance or {}
    criticality = {n: e.criticality for n, e in importance.items() if e.criticality is not None}
    order = {name: -float(f"{value:.9g}") for name, value in criticality.items()}
    ascending = sorted(order.values())
    rows: list[list[Cell]] = []
    for name in sorted(found, key=lambda n: (order.get(n, np.inf), not found[n].fails_system)):
        part, brings_down, _ = found[name]
        more = len(brings_down) - _MOST_EFFECTS
        effect = ", ".join(brings_down[:_MOST_EFFECTS]) + f" and {more:,} more" * (more > 0)
        rank = bisect_left(ascending, order[name]) + 1 if name in order else None
        rows.append(
            [
                rank,
                part.component.name if isinstance(part, Mode) else name,
                part.label or "",
                _mode(result.model, part),
                (effect or "none") if subsystems else "not found",
                _alone(result.model, found, name),
                criticality.get(name),
            ]
        )
    columns = ["Rank", "Item", "Label", "Failure mode", "Brings down", "Alone fails the system"]
    return Table([*columns, "Criticality"], rows)


def _mode(model: Model, part: Part) -> str:
    if not isinstance(part, Component | Mode):
        return f"block down ({kind_text(part)})"
    how = part.key if isinstance(part, Mode) else "fails"
    if part.name not in model.defined:
        how = "common cause"
    elif any(part.name in group.members for group in model.common_cause):
        how = "fails by itself"
    elif block := model.block_of.get(model.components.get(part.name)):  # type: ignore[arg-type]
        how = f"fails inside {model.name_of(block)}"
    return f"{how} ({failure_text(part)})"


def _alone(model: Model, found: dict[str, Effect], name: str) -> str:
    if found[name].fails_system:
        return "yes"
    block = model.block_of.get(model.components.get(name))  # type: ignore[arg-type]
    if not (isinstance(block, Standby) and found[model.name_of(block)].fails_system):
        return "no"
    if model.components[name] not in block.units[: block.running]:
        return "no"
    if block.installation_rate is not None:
        return "until the spare is installed"
    return "if the switch-over fails" if block.switch_reliability < 1 else "no"
