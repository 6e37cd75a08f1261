"""Plots of uncertainty, sweeps and simulations."""

from collections.abc import Sequence
from functools import partial

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from tieset.errors import InputError
from tieset.model import FloatArray
from tieset.sampling.results import Sampled
from tieset.sampling.simulation import Simulation
from tieset.sampling.sweep import Sweep
from tieset.sampling.uncertainty import Histogram, Spread, Uncertainty
from tieset.views.analysis import title
from tieset.views.diagrams.shapes import legible
from tieset.views.plots import Panels, panel_figure, ranked_panel, short_label
from tieset.views.sampling import shown_measures
from tieset.views.style import PALETTE
from tieset.views.wording import number

_MOST_LEGEND = 7


def figure_of(result: Sampled) -> Figure:
    if not (panels := panels_of(result)):
        raise InputError("there is nothing to plot: nothing varies. Leave out --plot.")
    return panel_figure(panels)


def panels_of(result: Sampled) -> Panels:
    unit = result.model.time_unit
    time = f"Time ({legible(unit)})" if unit else "Time"
    panels: Panels = {}
    match result:
        case Uncertainty(histogram=histogram, band=band):
            name = "Unreliability" if result.unreliability else "Unavailability"
            if histogram:
                panels[name] = partial(_histogram, histogram, result.unavailability)
                shares = [(key, round(each.share, 3)) for key, each in result.drivers.items()]
                panels |= ranked_panel(
                    "What drives the spread", shares, "share of the variance of ranks"
                )
            if band:
                rows = band.times, band.median, band.p05, band.p95
                panels[f"{name} over time"] = partial(_band, rows, time, "median", "5% to 95%")
        case Simulation(curves=curves) if curves:
            for key in curves._fields[1 : 2 if np.array_equal(*curves[1:]) else 3]:
                lines = curves.times, *getattr(curves, key)
                panels[title(key)] = partial(_band, lines, time, "estimate", "95% interval")
        case Sweep():
            keys = shown_measures(result)
            for pair in (("reliability", "unreliability"), ("availability", "unavailability")):
                keys = [key for key in keys if key != pair[0] or pair[1] not in keys]
            panels = {title(key): partial(_swept, result, key) for key in keys}
    return panels


def _histogram(histogram: Histogram, spread: Spread, axes: Axes) -> None:
    axes.stairs(histogram.shares, histogram.edges, fill=True, color=PALETTE[5])
    axes.axvline(spread.mean, color=PALETTE[1], label="mean")
    axes.axvline(spread.median, color=PALETTE[6], linestyle="--", linewidth=1, label="median")
    for end, label in ((spread.p05, "5% and 95%"), (spread.p95, None)):
        axes.axvline(end, color=PALETTE[6], linestyle=":", linewidth=1, label=label)
    _scale(axes, "x", histogram.logarithmic)
    axes.set_ylabel("share of the samples")
    axes.legend(fontsize=9)


def _band(
    rows: Sequence[Sequence[float] | FloatArray], time: str, line: str, area: str, axes: Axes
) -> None:
    times, middle, low, high = rows
    axes.plot(times, middle, linewidth=2, label=line)
    axes.fill_between(times, low, high, alpha=0.25, linewidth=0, label=area)
    axes.set_xlabel(time)
    axes.margins(x=0)
    axes.set_ylim(bottom=0)
    _scale(axes, "y", False)
    axes.legend(fontsize=9)


def _swept(result: Sweep, key: str, axes: Axes) -> None:
    (name, values), *second = result.varied.items()
    table = np.array([row[key] for row in result.rows], float).reshape(len(values), -1)
    table[~np.isfinite(table)] = np.nan
    order, count = np.argsort(values), table.shape[1]
    colours = PALETTE if count <= len(PALETTE) else colormaps["viridis"](np.linspace(0, 0.9, count))
    marker = "o" if len(values) <= 25 and count <= _MOST_LEGEND else ""
    lines = [
        axes.plot(
            np.array(values)[order], column[order], color=colour, marker=marker, markersize=4
        )[0]
        for column, colour in zip(table.T, colours, strict=False)
    ]
    for other, levels in second:
        named = np.unique(np.linspace(0, count - 1, _MOST_LEGEND).round().astype(int))
        labels = [number(levels[at]) for at in named]
        axes.legend([lines[at] for at in named], labels, title=short_label(other), fontsize=9)
    axes.set_xlabel(legible(name))
    for axis, numbers in (("x", np.array(values)), ("y", table[~np.isnan(table)])):
        _scale(axes, axis, bool(numbers.size and numbers.max() > 50 * numbers.min() > 0))


def _scale(axes: Axes, name: str, logarithmic: bool) -> None:
    axis = getattr(axes, f"{name}axis")
    if logarithmic:
        axes.set(**{f"{name}scale": "log"})
        axis.set_major_formatter(lambda value, _: number(value))
        axis.set_minor_formatter("")
    else:
        axis.get_major_formatter().set_useOffset(False)
        axis.get_major_formatter().set_powerlimits((-3, 5))
