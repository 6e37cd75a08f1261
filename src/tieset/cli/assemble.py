"""`tieset assemble`."""

from pathlib import Path
from typing import Annotated

from tieset.cli.common import LibraryUrl, Time, comma_list, reporting
from tieset.cli.designing import Output, Top, is_model, write_model
from tieset.cli.signatures import argument, option
from tieset.errors import InputError
from tieset.result import Result


@reporting
def command(
    file: Annotated[
        Path, argument("A stock (CSV, xlsx), or a model whose components change places.")
    ],
    sizes: Annotated[
        str | None, option("Build parallel systems of these sizes.", metavar="2,2,3")
    ] = None,
    into: Annotated[
        Path | None, option("Fill this model's places from the stock.", metavar="MODEL")
    ] = None,
    time: Time = None,
    top: Top = None,
    library: LibraryUrl = None,
    output: Output = None,
) -> Result:
    """Distribute a stock of components over series or parallel systems, or over one structure."""
    from tieset.design.assembly import assemble
    from tieset.loading import load

    try:
        counts = None if sizes is None else [int(size) for size in comma_list(sizes)]
    except ValueError:
        raise InputError(f"--sizes takes whole numbers such as 2,2,3, not {sizes!r}.") from None
    stock, model = (None, file) if is_model(file) and not into else (file, into)
    structure = load(model, top=top, library=library) if model else None
    result = assemble(stock, sizes=counts, structure=structure, time=time)
    write_model(result.model, output)
    return result
