"""Plots of an analysis: curves over time, state probabilities, importance and cut sets."""

from collections.abc import Callable, Iterable, Mapping
from functools import partial

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from tieset.analysis.curves import Curves
from tieset.analysis.results import Analysis
from tieset.document import Picture
from tieset.errors import InputError
from tieset.model import FloatArray
from tieset.views.analysis import title
from tieset.views.diagrams.shapes import legible
from tieset.views.style import PALETTE, figure_bytes, styled
from tieset.views.wording import number

Panel = Callable[[Axes], None]
Panels = dict[str, Panel]  # by title

_MOST_BARS, _MOST_STATES = 12, 7
_DASHES = ("-", "--", "-.", ":")  # so that lines differ on a grey printout too
_NEAR_ONE = 0.99  # a curve that stays above this shows more as its complement


def analysis_figure(result: Analysis, curves: Curves | None) -> Figure:
    """Every plot that the result and the curves have the numbers for."""
    panels = curve_panels(curves, result.time) if curves else state_panel(result)
    panels |= importance_panel(result) | cut_set_panel(result)
    if not panels:
        raise InputError(
            "there is nothing to plot: nothing changes with time. Add --importance or --cut-sets."
        )
    return panel_figure(panels)


def pictures(panels: Panels) -> list[Picture]:
    """The panels as one picture; none where there is nothing to show."""
    if not panels:
        return []
    return [Picture(figure_bytes(panel_figure(panels), "svg").decode(), "; ".join(panels))]


def panel_figure(panels: Panels) -> Figure:
    columns = min(2, len(panels))
    rows = -(-len(panels) // columns)
    with styled():
        figure = Figure(figsize=(9.6 if columns > 1 else 7.2, 3.0 * rows))
        for place, (name, panel) in enumerate(panels.items(), 1):
            last = rows * columns if place == len(panels) else place  # an odd one fills its row
            axes = figure.add_subplot(rows, columns, (place, last))
            axes.set_title(name, loc="left", fontsize=11, fontweight="bold")
            panel(axes)
    return figure


def curve_panels(curves: Curves, mission: float | None = None) -> Panels:
    keys = []
    if curves.reliability is not None:
        keys.append("unreliability" if (curves.reliability > _NEAR_ONE).all() else "reliability")
    failed = curves.unreliability
    if failed is None or not np.allclose(failed, curves.unavailability, rtol=1e-9, atol=0):
        keys.append("unavailability" if (curves.availability > _NEAR_ONE).all() else "availability")
    keys += ["hazard_rate", "failure_frequency"]
    panels: Panels = {}
    for key in keys:
        if (values := getattr(curves, key)) is not None and np.isfinite(values).any():
            name = title(key) + " (approximate)" * (key in curves.approximate)
            per = f"per {curves.time_unit or 'unit of time'}" if key in keys[-2:] else ""
            panels[name] = partial(_lines, curves, {"": values}, per, mission)
    if curves.states:
        states = sorted(curves.states.items(), key=lambda item: -item[1].max())
        name = "State probabilities" + _of(_MOST_STATES, len(states))
        panels[name] = partial(_lines, curves, dict(states[:_MOST_STATES]), "", mission)
    return panels


def _lines(
    curves: Curves, lines: Mapping[str, FloatArray], unit: str, mission: float | None, axes: Axes
) -> None:
    drawn = [
        axes.plot(curves.times, np.where(np.isfinite(y), y, np.nan), _DASHES[n % 4], linewidth=2)[0]
        for n, y in enumerate(lines.values())
    ]
    axes.set_xlabel(f"Time ({legible(curves.time_unit)})" if curves.time_unit else "Time")
    axes.set_ylabel(legible(unit))
    axes.margins(x=0)
    axes.ticklabel_format(axis="y", scilimits=(-3, 4), useOffset=False)
    peaks = [float(np.max(y, where=np.isfinite(y), initial=0)) for y in lines.values()]
    if len(lines) > 1 and 0 < min(peaks) < 0.02:  # rare states would lie on the axis
        axes.set_yscale("log")
        axes.set_ylim(min(peaks) / 100, 2)
        axes.yaxis.set_major_formatter(lambda value, _: number(value))
        axes.minorticks_off()
    elif unit or axes.get_ylim()[0] < 0.5:
        axes.set_ylim(0, 1.06 * max(peaks) or 1.0)
    if mission and curves.times.min() < mission < curves.times.max():
        axes.axvline(mission, color="#5f6f80", linewidth=1, linestyle=":")
    if len(lines) > 1:
        axes.legend(
            drawn, list(map(short_label, lines)), fontsize=9, frameon=True, edgecolor="none"
        )


def state_panel(result: Analysis) -> Panels:
    key = "steady_probability" if result.time is None else "probability"
    chances = [(name, getattr(each, key)) for name, each in (result.states or {}).items()]
    return ranked_panel("State probabilities", chances, "")


def importance_panel(result: Analysis) -> Panels:
    for key in ("criticality", "birnbaum", "structural"):
        values = [(name, getattr(each, key)) for name, each in (result.importance or {}).items()]
        estimated = bool({"importance", f"importance.{key}"} & result.approximate.keys())
        if panel := ranked_panel(f"{title(key)} importance", values, "approximate" * estimated):
            return panel
    return {}


def cut_set_panel(result: Analysis) -> Panels:
    sets, whole = result.cut_sets, result.unavailability
    if not (sets and whole):
        return {}
    shares = [(", ".join(members), (chance or 0) / whole) for members, chance in sets.listed]
    label = "probability, over the system's unavailability"
    return ranked_panel("Cut-set contributions", shares, label, sets.count or len(shares))


def ranked_panel(
    name: str, values: Iterable[tuple[str, float | None]], label: str, count: int = 0
) -> Panels:
    known = [(key, value) for key, value in values if value is not None]
    best = sorted(known, key=lambda bar: -abs(bar[1]))[:_MOST_BARS]

    def draw(axes: Axes) -> None:
        names, lengths = zip(*best, strict=True)
        bars = axes.barh(range(len(best)), lengths, 0.65, color=PALETTE[0])
        axes.set_yticks(range(len(best)), list(map(short_label, names)), fontsize=9)
        axes.bar_label(bars, [number(length, 3) for length in lengths], padding=3, fontsize=9)
        axes.set(xlabel=label, ylim=(max(len(best), 4) - 0.4, -0.6))
        axes.margins(x=0.2)
        axes.tick_params(axis="y", length=0)
        axes.grid(False, axis="y")

    return {name + _of(len(best), count or len(known)): draw} if best else {}


def _of(shown: int, count: int) -> str:
    return f", the largest {shown}" if count > shown else ""


def short_label(name: str) -> str:
    name = legible(name)
    return name if len(name) <= 32 else f"{name[:31]}…"
