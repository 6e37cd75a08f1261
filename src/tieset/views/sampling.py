"""Uncertainty, sweeps and simulations as a person reads them."""

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING

from tieset.document import Block, Cell, Document, Fact, Facts, Heading, Paragraph, Table
from tieset.views.analysis import title
from tieset.views.wording import counted, number, plural, time_text

if TYPE_CHECKING:
    from tieset.sampling.simulation import Simulation
    from tieset.sampling.sweep import Sweep
    from tieset.sampling.uncertainty import Histogram, Uncertainty

_MOST_DRIVERS, _MOST_ROWS = 10, 200
_BARS = "▁▂▃▄▅▆▇█"


def uncertainty_document(result: "Uncertainty") -> Document:
    keys = (
        ("reliability", "unreliability")
        if result.reliability
        else ("availability", "unavailability")
    )
    rows: list[list[Cell]] = [
        [
            _with_unit(key, result),
            *(_rounded(x, 4) for x in (spread.point, spread.mean, *spread[2:5])),
        ]
        for key in (*keys, "failure_frequency")
        if (spread := getattr(result, key))
    ]
    down = result.unavailability
    facts = [
        Fact("Standard deviation", _rounded(down.standard_deviation, 3)),
        Fact(
            "Error factor",
            down.error_factor and _rounded(down.error_factor, 3),
            "95% point / median",
        ),
        *_histogram(result.histogram),
    ]
    drivers: list[list[Cell]] = [
        [name, kind, round(100 * share, 1), correlation and round(correlation, 2)]
        for name, (kind, share, correlation) in result.drivers.items()
    ]
    steady = " in the steady state" if result.time is None and result.failure_frequency else ""
    columns = ["Input", "Distribution", "Share (%)", "Rank correlation"]
    return [
        *_opening(result, f"Uncertainty from {counted(result.samples, 'sample')}", steady),
        Table(["Measure", "Point value", "Mean", "5%", "Median", "95%"], rows),
        Heading(f"Spread of the {keys[1]}"),
        Facts([fact for fact in facts if fact.value is not None]),
        Heading("What drives the spread"),
        Table(columns, drivers[:_MOST_DRIVERS], len(drivers[_MOST_DRIVERS:])),
        *_closing(result, result.approximate),
    ]


def simulation_document(result: "Simulation") -> Document:
    keys = ["reliability", "unreliability"]
    if result.availability != result.reliability:
        keys += ["availability", "unavailability", "expected_failures"]
    keys += ["mean_unavailability", "down_time", "mttf"]
    rows: list[list[Cell]] = [
        [
            _with_unit(key, result),
            *(_rounded(x, 4 if interval.precision > 2e-3 else 6) for x in interval),
        ]
        for key in keys
        if (interval := getattr(result, key))
    ]
    blocks = [
        *_opening(result, f"Simulation of {counted(result.runs, 'run')}"),
        Table(["Measure", "Estimate", "95% from", "to"], rows),
    ]
    if (failing := result.unreliability) and not failing.estimate:
        bound = number(failing.upper, 3)
        text = f"No run failed. That shows only that the unreliability is below {bound}."
        blocks.append(Paragraph(text, "warning"))
    return [*blocks, *_closing(result, {})]


def sweep_document(result: "Sweep") -> Document:
    keys = [*result.varied, *shown_measures(result)]
    rows = [[row[key] for key in keys] for row in result.rows[:_MOST_ROWS]]
    columns = [key if key in result.varied else title(key) for key in keys]
    return [
        *_opening(result, f"Sweep of {' and '.join(result.varied)}"),
        Table(columns, rows, len(result.rows) - len(rows)),
        *_closing(result, result.approximate),
    ]


def shown_measures(result: "Sweep") -> list[str]:
    """So that the table fits a terminal, a long list loses the measures that others imply."""
    measures = result.measures
    if len(measures) > 4:
        implied = {"availability", *(["mean_up_time"] if "expected_failures" in measures else [])}
        measures = [key for key in measures if key not in implied]
    return measures


def _with_unit(key: str, result: "Uncertainty | Simulation") -> str:
    unit = result.time_unit
    units = {"down_time": plural(unit), "mttf": plural(unit), "failure_frequency": f"per {unit}"}
    return f"{title(key)} ({units[key]})" if unit and key in units else title(key)


def _opening(result: "Uncertainty | Simulation | Sweep", what: str, when: str = "") -> list[Block]:
    model = result.model
    if result.time is not None:
        when = (
            f", over a mission of {time_text(result.time, model.time_unit).removeprefix('time ')}"
        )
    seed = f" (seed {result.seed})" if hasattr(result, "seed") else ""
    return [Heading(model.name or model.name_of(model.top), 1), Paragraph(f"{what}{seed}{when}")]


def _closing(
    result: "Uncertainty | Simulation | Sweep", approximate: dict[str, str]
) -> Iterator[Block]:
    if result._illustrated:
        from tieset.views.plots import pictures
        from tieset.views.sampling_plots import panels_of

        yield from pictures(panels_of(result))
    for method in dict.fromkeys(approximate.values()):
        keys = (title(key) for key in approximate if approximate[key] == method)
        yield Paragraph(f"Approximate ({', '.join(keys)}): {method}.", "warning")
    yield from (Paragraph(note, "note") for note in result.notes)


def _histogram(histogram: "Histogram | None") -> Iterator[Fact]:
    if histogram:
        edges, shares, logarithmic = histogram
        bars = "".join(_BARS[round(7 * share / max(shares))] for share in shares)
        scale = ", logarithmic" if logarithmic else ""
        yield Fact("Histogram", bars, f"{number(edges[0], 3)} to {number(edges[-1], 3)}{scale}")


def _rounded(value: float, digits: int) -> float:
    """To the digits that sampling gives. A probability near 1 keeps those of its complement."""
    if 0.9 < value < 1:
        return round(value, digits - 1 - math.floor(math.log10(1 - value)))
    return float(f"{value:.{digits}g}")
