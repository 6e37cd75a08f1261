"""`tieset report`: a model's whole analysis, for a reviewer."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from tieset.cli.common import Time, reporting
from tieset.cli.signatures import option
from tieset.errors import InputError
from tieset.result import Result

if TYPE_CHECKING:
    from tieset.model import Model


def _further(text: str, *flags: str, metavar: str | None = None) -> Any:
    return option(text, *flags, panel="Further sections", metavar=metavar)


@reporting
def command(
    model: "Model",
    output: Annotated[
        list[Path] | None,
        option("An .html (report.html by default) or .xlsx file, or both.", "--output", "-o"),
    ] = None,
    time: Time = None,
    listed: Annotated[int, option("Cut sets to list; 20 by default.", "--list", metavar="N")] = 20,
    working: Annotated[
        str | None, _further("The steps of a method of `explain`, or auto.", metavar="METHOD")
    ] = None,
    uncertainty: Annotated[
        bool, _further("Propagate the uncertain inputs.", "--uncertainty")
    ] = False,
    sweep: Annotated[
        list[str] | None,
        _further("Vary an input, as in pump.mttr=5:50:10; once or twice.", metavar="NAME=VALUES"),
    ] = None,
    simulate: Annotated[bool, _further("Check the answer by simulation.", "--simulate")] = False,
    seed: Annotated[int, _further("For sampling; 0 by default.", metavar="S")] = 0,
) -> Result:
    """Write the answer, diagrams, curves, cut sets, importance, FMECA and inputs to one file."""
    from tieset.views.report import report, report_format
    from tieset.views.written import Written

    paths = output or [Path("report.html")]
    for path in paths:
        report_format(path)  # refused before the work, not after
    further: list[Result] = []
    if uncertainty:
        from tieset.sampling.uncertainty import uncertainty as propagate

        further.append(propagate(model, time=time, seed=seed))
    if sweep:
        further.append(_swept(model, sweep, time))
    if simulate:
        from tieset.sampling.simulation import simulate as run

        further.append(run(model, time=time, seed=seed))
    method = True if working == "auto" else working or False
    made = report(model, time=time, listed=listed, working=method, include=further)
    for path in paths:
        made.save(path)
    return Written(tuple(map(str, paths)), shortfall=made._shortfall())


def _swept(model: "Model", ranges: list[str], time: float | None) -> Result:
    from tieset.sampling.sweep import parse_values, sweep

    pairs = [text.rpartition("=") for text in ranges]
    if not all(name for name, *_ in pairs):
        raise InputError("--sweep takes NAME=VALUES, as in pump.mttr=5:50:10 or pump.mttr=5,8,20.")
    return sweep(model, {name: parse_values(values) for name, _, values in pairs}, time=time)
