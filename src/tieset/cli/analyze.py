from pathlib import Path
from typing import Annotated, Any

from tieset.analysis.analyze import analyze
from tieset.analysis.results import Analysis
from tieset.cli.common import Time, comma_list, reporting
from tieset.cli.signatures import option
from tieset.errors import InputError
from tieset.model import Model


def _sets(text: str, *flags: str, metavar: str | None = None) -> Any:
    return option(text, *flags, panel="Cut and tie sets", metavar=metavar)


def _lives(text: str, *flags: str, metavar: str | None = None) -> Any:
    return option(text, *flags, panel="Over time", metavar=metavar)


@reporting
def command(
    model: Model,
    time: Time = None,
    importance: Annotated[bool, option("How much each part matters.", "--importance")] = False,
    subsystems: Annotated[bool, option("Each named system too.", "--subsystems")] = False,
    cut_sets: Annotated[bool, _sets("Count and list minimal cut sets.", "--cut-sets")] = False,
    tie_sets: Annotated[bool, _sets("Count and list minimal tie sets.", "--tie-sets")] = False,
    listed: Annotated[int, _sets("How many to list; 20 by default.", "--list", metavar="N")] = 20,
    max_order: Annotated[int | None, _sets("Only sets this small.", metavar="N")] = None,
    cutoff: Annotated[float | None, _sets("List only sets this probable.", metavar="P")] = None,
    sets_csv: Annotated[
        Path | None, _sets("Write all such sets to a file.", metavar="FILE")
    ] = None,
    no_repair: Annotated[bool, _lives("Ignore repairs and tests.", "--no-repair")] = False,
    b_life: Annotated[str | None, _lives("Times to percentages failed.", metavar="10,50")] = None,
    age: Annotated[float | None, _lives("Reliability from this age on.", metavar="T")] = None,
    curves_csv: Annotated[
        Path | None, _lives("Write the curves to a file.", metavar="FILE")
    ] = None,
    points: Annotated[int, _lives("Points on the curves; 101 by default.", metavar="N")] = 101,
    plot: Annotated[Path | None, option("Plot to .svg, .png or .pdf.", metavar="FILE")] = None,
) -> Analysis:
    """Reliability, availability, cut sets and importance of a model."""
    if sets_csv and cut_sets and tie_sets:
        raise InputError("--sets-csv writes one kind. Give --cut-sets or --tie-sets.")
    filtered = sets_csv or max_order is not None or cutoff is not None
    try:
        b_lives = [float(percent.strip("Bb%")) for percent in comma_list(b_life)]
    except ValueError:
        raise InputError(f"--b-life takes percentages such as 10,50, not {b_life!r}.") from None
    result = analyze(
        model,
        time=time,
        repair=not no_repair,
        cut_sets=cut_sets or bool(filtered and not tie_sets),
        tie_sets=tie_sets,
        importance=importance,
        subsystems=subsystems,
        listed=listed,
        max_order=max_order,
        cutoff=cutoff,
        b_lives=b_lives,
        age=age,
    )
    if sets_csv and (sets := result.cut_sets or result.tie_sets) and sets.count is not None:
        sets.to_csv(sets_csv)
    over_time = None
    if not result._shortfall() and (curves_csv or (plot and (result.time or result.mttf))):
        from tieset.analysis.curves import curves

        over_time = curves(model, time=time, points=points, repair=not no_repair)
        if curves_csv:
            over_time.to_csv(curves_csv)
    if plot:
        from tieset.views.plots import analysis_figure
        from tieset.views.style import save_figure

        save_figure(analysis_figure(result, over_time), plot)
    return result
