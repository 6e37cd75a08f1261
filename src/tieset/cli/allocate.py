"""`tieset allocate`."""

from typing import TYPE_CHECKING, Annotated, Any

from tieset.cli.common import Time, comma_list, reporting
from tieset.cli.designing import Output, pairs, write_model
from tieset.cli.signatures import option
from tieset.result import Result

if TYPE_CHECKING:
    from tieset.model import Model

_METHODS = "equal (the default), basic, arinc, minimum-effort, weighted, least-cost; all compares."


def _by_name(text: str) -> Any:
    return option(text, panel="By part", metavar="A=X,B=Y")


@reporting
def command(
    model: "Model",
    method: Annotated[str, option(_METHODS, metavar="M")] = "equal",
    target: Annotated[float | None, option("The system's reliability.", metavar="R")] = None,
    target_rate: Annotated[float | None, option("Or its failure rate.", metavar="L")] = None,
    target_availability: Annotated[
        float | None, option("Or its availability.", metavar="A")
    ] = None,
    time: Time = None,
    level: Annotated[
        str | None, option("Who gets shares: the top's parts, or components.", metavar="LEVEL")
    ] = None,
    fixed: Annotated[str | None, option("Parts that stay as they are.", metavar="A,B")] = None,
    unpredicted: Annotated[
        str | None, option("Parts with no prediction: they get an equal share.", metavar="A,B")
    ] = None,
    weights: Annotated[
        list[str] | None, _by_name("For weighted: a heavier part may fail more.")
    ] = None,
    costs: Annotated[
        list[str] | None, _by_name("For least-cost: the price of halving a part's failures.")
    ] = None,
    feasibility: Annotated[
        list[str] | None, _by_name("For least-cost: from 0 to 1, for Mettas's curve.")
    ] = None,
    upper: Annotated[list[str] | None, _by_name("The best that a part can reach.")] = None,
    output: Output = None,
) -> Result:
    """Share a reliability, failure-rate or availability target out among the parts."""
    from tieset.design.allocation import allocate

    result = allocate(
        model,
        method,
        target=target,
        target_rate=target_rate,
        target_availability=target_availability,
        time=time,
        level=level,
        fixed=comma_list(fixed),
        unpredicted=comma_list(unpredicted),
        weights=pairs(weights, "--weights"),
        costs=pairs(costs, "--costs"),
        feasibility=pairs(feasibility, "--feasibility"),
        upper=pairs(upper, "--upper"),
    )
    write_model(result.model, output)
    return result
