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
    runs: Annotated[int | None, option("Missions to run; 10,000 by default.", metavar="N")] = None,
    precision: Annotated[
        float | None, option("Run until the intervals are this close: 0.01 is ±1%.", metavar="P")
    ] = None,
    mttf: Annotated[bool, option("Go on to each run's first failure.", "--mttf")] = False,
    no_repair: NoRepair = False,
    seed: Seed = 0,
    plot: Plot = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
) -> Result:
    """Simulate a model that has any lives and repair times, with confidence intervals."""
    from tieset.sampling.chunks import cluster
    from tieset.sampling.simulation import simulate

    check_plot(plot)
    with cluster(scheduler, workers) as (workers, executor):
        result = simulate(
            model,
            time=time,
            runs=runs,
            precision=precision,
            mttf=mttf,
            repair=not no_repair,
            seed=seed,
            workers=workers,
            executor=executor,
        )
    return finished(result, plot)
