"""What the commands uncertainty, sweep and simulate share."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

from tieset.cli.signatures import option
from tieset.sampling.results import Sampled

Seed = Annotated[int, option("The same seed gives the same result; 0 by default.", metavar="S")]
Workers = Annotated[
    int | None, option("How many; all cores by default.", panel="Workers", metavar="N")
]
Scheduler = Annotated[
    str | None, option("Run on this Dask scheduler.", panel="Workers", metavar="ADDRESS")
]
NoRepair = Annotated[bool, option("Ignore repairs and tests.", "--no-repair")]


def finished(result: Sampled, plot: Path | None) -> Sampled:
    """The result for the terminal, once its plot is saved."""
    if plot:
        from tieset.views.sampling_plots import figure_of
        from tieset.views.style import save_figure

        save_figure(figure_of(result), plot)
    return replace(result, _illustrated=False)
