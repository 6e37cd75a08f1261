"""`tieset explain`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from tieset.cli.common import Time, reporting
from tieset.cli.signatures import option
from tieset.errors import InputError, Place
from tieset.files import write_file
from tieset.result import Result

if TYPE_CHECKING:
    from tieset.model import Model

_METHODS = (
    "reduction, enumeration, decomposition, tie-sets, cut-sets, products, disjoint-products, "
    "modified-cut-sets, path-matrix, cut-tree, loops, blocks, polynomial, bounds or "
    "difference-equations. By default, the one a teacher would choose."
)


@reporting
def command(
    model: "Model",
    method: Annotated[str | None, option(_METHODS, metavar="M")] = None,
    time: Time = None,
    key: Annotated[
        str | None, option("For decomposition: the first key component.", metavar="NAME")
    ] = None,
    steps: Annotated[
        int | None, option("For difference-equations: how many steps.", metavar="N")
    ] = None,
    listed: Annotated[
        int, option("Rows and terms to show; 32 by default.", "--list", metavar="N")
    ] = 32,
    output: Annotated[
        Path | None,
        option("Also write the working as .md, .tex or .html.", "--output", "-o", metavar="FILE"),
    ] = None,
) -> Result:
    """Solve a model by a textbook method, and show every step."""
    from tieset.methods.explain import Explanation, explain

    writers = {".md": Explanation.to_markdown, ".tex": Explanation.to_latex, ".html": _page}
    if output and output.suffix.lower() not in writers:
        raise InputError("the name must end in .md, .tex or .html.", Place(str(output)))
    result = explain(model, method, time=time, key=key, steps=steps, listed=listed)
    if output:
        write_file(output, writers[output.suffix.lower()](result))
    return result


def _page(result: Result) -> str:
    return f'<!doctype html>\n<meta charset="utf-8">\n<title>Tieset</title>\n{result._repr_html_()}'
