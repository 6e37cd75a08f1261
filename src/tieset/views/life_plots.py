"""Probability paper for each fitted distribution, with the reliability and hazard curves."""

import re
from collections.abc import Mapping

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure, SubFigure
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter

from tieset.errors import InputError
from tieset.files import FilePath
from tieset.life.bounds import METHODS
from tieset.life.families import FAMILIES
from tieset.life.ranks import plotting_positions
from tieset.life.results import DistributionFit, LifeFit
from tieset.model import FloatArray
from tieset.views.life import parameters_text
from tieset.views.style import PALETTE, save_figure, styled

_COLOURS = dict(zip(FAMILIES, PALETTE, strict=False))
_DASHES = dict(zip(FAMILIES, (":", "-", "-.", "--"), strict=True))
_PERCENTS = (50, 10, 90, 1, 99, 99.9, 0.1, 5, 20, 30, 70, 80, 95, 2, 0.5, 0.2, 40, 60)
_MOST_POINTS = 1500
_MOST_COMPONENTS = 12


def plot_fits(results: Mapping[str, LifeFit], path: FilePath | None = None) -> Figure:
    """One band of plots for each component that has a fit."""
    results = {name: result for name, result in results.items() if result.best}
    if not results:
        raise InputError("there is nothing to plot, because no distribution could be fitted.")
    if len(results) > _MOST_COMPONENTS:
        raise InputError(f"one picture holds {_MOST_COMPONENTS} components. Split the sheet.")
    with styled():
        figure = Figure(figsize=(13, 8 * len(results)))
        bands = figure.subfigures(len(results), squeeze=False).flat
        for band, (name, result) in zip(bands, results.items(), strict=True):
            _draw(band, name, result)
    if path is not None:
        save_figure(figure, path)
    return figure


def _draw(band: SubFigure, name: str, result: LifeFit) -> None:
    settings, data = result.settings, result.data
    band.suptitle(
        f"{name and name + ': '}{result.failures:,} failed, {result.suspensions:,} suspended; "
        f"{100 * (1 - settings.alpha):.10g}% {METHODS[settings.bounds]} bounds"
    )
    times, fractions = plotting_positions(data)
    # The tails matter most, so thinning keeps the points at both ends.
    steps = np.geomspace(1, max(times.size, 1), _MOST_POINTS // 2).astype(int)
    kept = np.unique([steps - 1, times.size - steps]) if times.size > _MOST_POINTS else slice(None)
    upper, lower = band.subfigures(2, squeeze=False).flat
    papers = upper.subplots(1, len(result.fitted), squeeze=False).flat
    for axes, fit in zip(papers, result.fitted.values(), strict=True):
        _paper(axes, fit, times[kept], fractions[kept])
    papers[0].set_ylabel("Failed (%)")
    reliability, hazard = lower.subplots(1, 2)
    _curves(reliability, hazard, result)
    for axes in (*upper.axes, *lower.axes):
        axes.set_xlabel(f"Time ({data.time_unit})" if data.time_unit else "Time")


def _paper(axes: Axes, fit: DistributionFit, times: FloatArray, fractions: FloatArray) -> None:
    """Axes on which the distribution is a straight line."""
    family, colour = fit.family, _COLOURS[fit.family.name]
    linear = family.name == "exponential"  # its paper has the time itself, and the exposure

    def height(fraction: FloatArray) -> FloatArray:
        return -np.log1p(-fraction) if linear else family.score_of(fraction)

    low = min(fractions.min(initial=0.02) / 2, 0.01)
    top = fractions.max() if fractions.size else 0.9
    high = min(1 - (1 - top) / 3, 4 * top)
    ends = family.score_of(np.array([low, high]))
    grid = -np.expm1(-family.law.exposure(np.linspace(ends[0], ends[1], 21)))
    line, early, late = np.array([fit.b_life(100 * fraction) for fraction in grid.tolist()]).T
    seen = np.append(times, line)
    if family.logarithmic and not linear:
        seen = seen[(seen > 0) & np.isfinite(seen)]
        left, right = seen.min(), seen.max()
        margin = (right / left) ** 0.05
        axes.set_xscale("log")
        axes.set_xlim(left / margin, right * margin)
        if right / left > 10:
            axes.xaxis.set_major_locator(
                LogLocator(subs=(1, 3) if right / left < 200 else (1,), numticks=6)
            )
        else:
            axes.xaxis.set_major_locator(MaxNLocator(4))
        axes.xaxis.set_minor_formatter(NullFormatter())
        axes.grid(which="minor", axis="x", linewidth=0.4)
    else:
        margin = 0.05 * np.ptp(seen)
        axes.set_xlim(0 if linear else max(seen.min() - margin, 0), seen.max() + margin)
        axes.xaxis.set_major_locator(MaxNLocator(4))
    axes.xaxis.set_major_formatter(FuncFormatter(_tick))
    left, right = axes.get_xlim()
    early, late = np.clip([early, late], left / 1e3, right * 1e3)
    axes.fill_betweenx(height(grid), early, late, color=colour, alpha=0.15, linewidth=0)
    axes.plot(line[line > 0], height(grid)[line > 0], color=colour)
    axes.plot(times, height(fractions), "o", color="black", markersize=4 if times.size < 100 else 2)
    bottom, ceiling = height(np.array([0.0 if linear else low, high]))
    ticks: dict[float, str] = {}
    for percent in (
        *_PERCENTS,
        *(step * 10.0**-power for step in (1, 5, 2) for power in range(2, 14)),
        99.99,
    ):
        level = float(height(np.asarray(percent / 100)))
        if bottom <= level <= ceiling and all(
            abs(level - other) > (ceiling - bottom) / 16 for other in ticks
        ):
            ticks[level] = f"{percent:g}"
    axes.set_yticks(list(ticks), list(ticks.values()))
    axes.set_ylim(bottom, ceiling)
    verdict = " (rejected)" if fit.rejected else ""
    axes.set_title(
        f"{family.title.capitalize()}{verdict}\n{parameters_text(fit.parameters, 4)}", fontsize=10
    )


def _tick(time: float, _: int) -> str:
    return re.sub(r"e\+?(-?)0?", r"e\1", f"{time:g}")


def _curves(reliability: Axes, hazard: Axes, result: LifeFit) -> None:
    data = result.data
    last = float(np.where(data.suspended, data.lower, data.upper).max())
    end = 1.1 * max(last, result.settings.time or 0)
    times = np.linspace(0, end, 400)[1:]
    ceilings = []
    for name, fit in result.fitted.items():
        label, colour, dashes = fit.family.title.capitalize(), _COLOURS[name], _DASHES[name]
        reliability.plot(times, fit.life.chances(times).up, dashes, color=colour, label=label)
        rates = fit.life.hazard(times)
        hazard.plot(times, rates, dashes, color=colour, label=label)
        ceilings.append(rates[(times > end / 50) & (times <= last)].max(initial=0))
    if not data.inspected.any():
        steps = result.kaplan_meier
        every = slice(None, None, 1 + steps.time.size // _MOST_POINTS)
        at = np.concatenate([[0], steps.time[every], [last]])
        middle, low, high = (np.concatenate([[1], each[every], each[-1:]]) for each in steps[3:])
        reliability.fill_between(at, low, high, step="post", color="black", alpha=0.07, linewidth=0)
        reliability.step(at, middle, where="post", color="black", linewidth=1, label="Kaplan-Meier")
    reliability.set(title="Reliability", xlim=(0, end))
    reliability.ticklabel_format(axis="y", useOffset=False)
    reliability.legend()
    hazard.set(title="Hazard rate", xlim=(0, end), ylim=(0, 1.15 * max(ceilings) or None))
