from pathlib import Path
from typing import Annotated

from tieset.cli.common import Plot, Time, check_plot, comma_list, reporting
from tieset.cli.sampling import NoRepair, finished
from tieset.cli.signatures import option
from tieset.errors import InputError
from tieset.model import Model
from tieset.result import Result

_VARY = (
    "Once or twice. NAME is a parameter, pump.failure_rate, *.failure_rate or time. "
    "VALUES are 2,8,32 or LOW:HIGH:COUNT or LOW:HIGH:COUNT:log."
)


@reporting
def command(
    model: Model,
    vary: Annotated[list[str] | None, option(_VARY, metavar="NAME=VALUES")] = None,
    time: Time = None,
    measures: Annotated[
        str | None, option("Only these, such as unavailability,mttf.", metavar="A,B")
    ] = None,
    no_repair: NoRepair = False,
    table_csv: Annotated[Path | None, option("Write the table to a file.", metavar="FILE")] = None,
    plot: Plot = None,
) -> Result:
    """The system's measures while one or two of its numbers run over a range."""
    from tieset.sampling.sweep import parse_values, sweep

    check_plot(plot)
    ranges = {}
    for text in vary or ():
        name, equals, values = (word.strip() for word in text.rpartition("="))
        if not equals:
            raise InputError(f"--vary takes NAME=VALUES, such as rate=2:219:6, not {text!r}.")
        if name in ranges:
            raise InputError(f"{name!r} is varied twice. Give all its values in one --vary.")
        ranges[name] = parse_values(values)
    result = sweep(model, ranges, time=time, measures=comma_list(measures), repair=not no_repair)
    if table_csv:
        result.to_csv(table_csv)
    return finished(result, plot)
