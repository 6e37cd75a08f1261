"""`tieset improve`."""

from typing import TYPE_CHECKING, Annotated

from tieset.cli.common import Time, comma_list, reporting
from tieset.cli.designing import Output, pairs, write_model
from tieset.cli.signatures import option
from tieset.result import Result

if TYPE_CHECKING:
    from tieset.model import Model


@reporting
def command(
    model: "Model",
    duplicate: Annotated[
        str | None, option("Components or systems; without any, rank them.", metavar="A,B")
    ] = None,
    copies: Annotated[int, option("Copies to add to each; 1 by default.", metavar="N")] = 1,
    standby: Annotated[bool, option("The copies wait as spares.", "--standby")] = False,
    time: Time = None,
    costs: Annotated[
        list[str] | None, option("Prices of a copy, in place of `cost`.", metavar="A=X,B=Y")
    ] = None,
    listed: Annotated[int, option("Changes to rank; 10 by default.", "--list", metavar="N")] = 10,
    output: Output = None,
) -> Result:
    """Duplicate parts and see the gain, or rank the best next changes."""
    from tieset.design.improvement import improve

    result = improve(
        model,
        comma_list(duplicate),
        copies=copies,
        standby=standby,
        time=time,
        costs=pairs(costs, "--costs"),
        listed=listed,
    )
    write_model(result.model, output)
    return result
