"""`tieset fit`: from a sheet of failures and suspensions to a distribution."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from tieset.cli.common import LibraryUrl, comma_list, percentages, reporting
from tieset.cli.signatures import argument, option
from tieset.errors import InputError
from tieset.result import Result

if TYPE_CHECKING:
    from tieset.life.results import LifeFit, LifeFits


def _sheet(text: str, metavar: str) -> Any:
    return option(text, panel="Reading the sheet", metavar=metavar)


def _saving(text: str, *flags: str, metavar: str) -> Any:
    return option(text, *flags, panel="Saving in the library", metavar=metavar)


@reporting
def command(
    file: Annotated[str, argument("Life data: CSV, xlsx, or - for standard input.")],
    distribution: Annotated[
        str | None,
        option("exponential, weibull, normal or lognormal; all by default.", metavar="NAME"),
    ] = None,
    shape: Annotated[float | None, option("Hold the Weibull shape at this.", metavar="B")] = None,
    time: Annotated[float | None, option("Give the reliability at this time.", metavar="T")] = None,
    b_life: Annotated[
        list[str] | None,
        option("Times to percentages failed; 10,50 by default.", metavar="10,50"),
    ] = None,
    alpha: Annotated[
        float, option("The tests' level; bounds are at 1 − A. 0.05 by default.", metavar="A")
    ] = 0.05,
    bounds: Annotated[str, option("fisher (default) or likelihood.", metavar="KIND")] = "fisher",
    regression: Annotated[str, option("y-on-x (default) or x-on-y.", metavar="KIND")] = "y-on-x",
    kaplan_meier: Annotated[
        bool, option("List the Kaplan-Meier estimate.", "--kaplan-meier")
    ] = False,
    plot: Annotated[
        Path | None, option("Save probability plots and curves: SVG, PNG or PDF.", metavar="FILE")
    ] = None,
    units: Annotated[int | None, _sheet("Units on test; the unlisted are suspended.", "N")] = None,
    end_time: Annotated[
        float | None, _sheet("When the unlisted stopped; by default the last failure.", "T")
    ] = None,
    failed_code: Annotated[str | None, _sheet("The status that means failed.", "X")] = None,
    column: Annotated[str | None, _sheet("The column that holds the times.", "NAME")] = None,
    by: Annotated[str | None, _sheet("A column that splits it into components.", "NAME")] = None,
    save: Annotated[str | None, _saving("Store the fit as a component.", metavar="NAME")] = None,
    time_unit: Annotated[
        str | None, _saving("The unit of the times, if the sheet has none.", metavar="UNIT")
    ] = None,
    tag: Annotated[list[str] | None, _saving("A word to find it by.", metavar="TAG")] = None,
    library: LibraryUrl = None,
) -> Result:
    """Fit life distributions to failure data, test them, and recommend one."""
    from tieset.life.fitting import fit

    if save is None and (time_unit or tag):
        raise InputError("--time-unit and --tag describe a saved fit. Give --save NAME as well.")
    result = fit(
        file,
        distribution=comma_list(distribution) or None,
        shape=shape,
        units=units,
        end_time=end_time,
        failed_code=failed_code,
        column=column,
        by=by,
        alpha=alpha,
        bounds=bounds,
        regression=regression,
        time=time,
        b_lives=percentages(",".join(b_life or ())) or (10, 50),
        kaplan_meier=kaplan_meier,
    )
    result.to_dict()  # the tests and bounds are lazy, and belong inside the budget
    if plot:
        result.plot(plot)
    return result if save is None else _saved(result, save, library, time_unit, tag or [])


def _saved(
    result: "LifeFit | LifeFits", name: str, url: str | None, time_unit: str | None, tags: list[str]
) -> Result:
    """Store the fit as `name`, or each component of a split sheet as `name-component`."""
    from tieset.library.store import Library
    from tieset.life.results import LifeFits
    from tieset.model import Component

    is_split = isinstance(result, LifeFits)
    fits = result.components if isinstance(result, LifeFits) else {"": result}
    parts = [
        Component(f"{name}-{key}" if is_split else name, life=each.life)
        for key, each in fits.items()
    ]
    entries = Library(url).add(*parts, time_unit=time_unit, tags=tags or None)
    saved = {
        key: replace(each, saved=f"{entry.name!r}, revision {entry.revision}")
        for (key, each), entry in zip(fits.items(), entries, strict=True)
    }
    return LifeFits(saved) if is_split else saved[""]
