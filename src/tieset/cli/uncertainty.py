from typing import Annotated

from tieset.cli.common import Plot, Time, check_plot, reporting
from tieset.cli.sampling import NoRepair, Scheduler, Seed, Workers, finished
from tieset.cli.signatures import option
from tieset.model import Model
from tieset.result import Result


@reporting
def command(
    model: Model,
    time: Time = None,
    samples: Annotated[
        int | None, option("10,000 by default; 1,000 where each needs a chain.", metavar="N")
    ] = None,
    curve: Annotated[bool, option("Add a band over the mission.", "--curve")] = False,
    no_repair: NoRepair = False,
    seed: Seed = 0,
    plot: Plot = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
) -> Result:
    """How sure the result is, given uncertain values and fitted lives."""
    from tieset.sampling.chunks import cluster
    from tieset.sampling.uncertainty import uncertainty

    check_plot(plot)
    with cluster(scheduler, workers) as (workers, executor):
        result = uncertainty(
            model,
            time=time,
            samples=samples,
            seed=seed,
            curve=curve or plot is not None,
            repair=not no_repair,
            workers=workers,
            executor=executor,
        )
    return finished(result, plot)
