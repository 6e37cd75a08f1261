"""`tieset optimize`."""

from pathlib import Path
from typing import Annotated

from tieset.cli.common import LibraryUrl, Time, check_plot, reporting
from tieset.cli.designing import Output, Top, is_model, pairs, write_model
from tieset.cli.signatures import argument, option
from tieset.errors import InputError
from tieset.result import Result


@reporting
def command(
    file: Annotated[Path, argument("A table of choices (CSV, xlsx), or a model.")],
    limit: Annotated[
        list[str] | None, option("The most of a resource; repeat it.", metavar="cost=130")
    ] = None,
    target: Annotated[
        float | None, option("Find the cheapest design that reaches this.", metavar="R")
    ] = None,
    minimize: Annotated[
        str | None, option("The resource to keep low; cost by default.", metavar="NAME")
    ] = None,
    max_units: Annotated[
        int | None, option("The most units in a subsystem, or of a component.", metavar="N")
    ] = None,
    no_mixing: Annotated[bool, option("One type in each subsystem.", "--no-mixing")] = False,
    uses: Annotated[
        list[str] | None,
        option("For a model: a resource by component; repeat it.", metavar="weight:A=X,B=Y"),
    ] = None,
    front: Annotated[bool, option("List the best design at each cost.", "--front")] = False,
    plot: Annotated[
        Path | None, option("Draw that front: .svg, .png or .pdf.", metavar="FILE")
    ] = None,
    time: Time = None,
    top: Top = None,
    library: LibraryUrl = None,
    output: Output = None,
) -> Result:
    """Find the best redundancy within limits, or the cheapest for a target."""
    from tieset.design.optimization import optimize

    check_plot(plot)
    amounts: dict[str, dict[str, float]] = {}
    for resource, colon, text in (each.partition(":") for each in uses or ()):
        if not colon:
            raise InputError(f"--uses takes RESOURCE:NAME=NUMBER,…, not {resource!r}.")
        amounts.setdefault(resource.strip(), {}).update(pairs([text], "--uses"))
    subject: object = file
    if is_model(file):
        from tieset.loading import load

        subject = load(file, top=top, library=library)
    result = optimize(
        subject,
        limits=pairs(limit, "--limit"),
        target=target,
        minimize=minimize,
        max_units=max_units,
        mixing=not no_mixing,
        front=front or bool(plot),
        time=time,
        uses=amounts,
    )
    write_model(result.model, output)
    if plot and result.front:
        from tieset.views.style import save_figure

        save_figure(result.plot(), plot)
    return result
