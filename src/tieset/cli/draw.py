"""`tieset draw`: a model as a picture."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from tieset.cli.common import Time, comma_list, reporting
from tieset.cli.signatures import option
from tieset.errors import listing
from tieset.result import Result

if TYPE_CHECKING:
    from tieset.model import Model


@reporting
def command(
    model: "Model",
    output: Annotated[
        Path, option("The picture: .svg (diagram.svg by default), .png or .pdf.", "--output", "-o")
    ] = Path("diagram.svg"),
    style: Annotated[
        str | None, option("blocks or tree; by default, as it was written.", metavar="STYLE")
    ] = None,
    values: Annotated[bool, option("Write results on subsystems and states.", "--values")] = False,
    importance: Annotated[
        str | None,
        option("Shade by birnbaum, criticality, fussell-vesely, raw, …", metavar="MEASURE"),
    ] = None,
    cut_set: Annotated[
        int | None, option("Highlight this cut set; 1 is the most probable.", metavar="RANK")
    ] = None,
    highlight: Annotated[str | None, option("Highlight these parts.", metavar="A,B")] = None,
    time: Time = None,
    max_parts: Annotated[
        int | None, option("Fold subsystems beyond so many parts; 60 by default.", metavar="N")
    ] = None,
) -> Result:
    """Draw the block diagram, network, fault tree or state diagram."""
    from tieset.views.draw import MAX_PARTS, draw
    from tieset.views.style import picture_format
    from tieset.views.written import Written

    picture_format(output)  # refused before the work, not after
    drawn = draw(
        model,
        style=style,
        values=values,
        importance=importance or False,
        highlight=comma_list(highlight),
        cut_set=cut_set,
        time=time,
        max_parts=MAX_PARTS if max_parts is None else max_parts,
    )
    drawn.save(output)
    notes = [*model.notes, *(f"{text} --max-parts allows more." for text in drawn.omissions)]
    if drawn.folded:
        notes.append(
            f"Folded: {listing(drawn.folded)}. --top NAME draws a named one, and --max-parts "
            "allows more."
        )
    return Written((str(output),), tuple(notes))
