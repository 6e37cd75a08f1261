"""The one look of all plots, and how a figure becomes a file."""

import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING

from tieset.errors import InputError, Place, warn
from tieset.files import FilePath, write_file

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# Okabe and Ito's palette, which stays distinct under the common colour-vision deficiencies.
PALETTE = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
PICTURE_FORMATS = ("svg", "png", "pdf")


@contextmanager
def styled() -> Iterator[None]:
    """Build every figure inside this, with `Figure` itself: pyplot's global state is unsafe."""
    import matplotlib
    from matplotlib.rcsetup import cycler

    with matplotlib.rc_context():
        matplotlib.rcParams.update(
            {
                "axes.prop_cycle": cycler(color=PALETTE),
                "axes.spines.top": False,
                "axes.spines.right": False,
                "axes.grid": True,
                "axes.axisbelow": True,
                "grid.color": "#e3e6ea",
                "figure.constrained_layout.use": True,
                "font.size": 10,
                "legend.frameon": False,
                "pdf.fonttype": 42,  # text can be searched and copied
                "svg.fonttype": "none",
                "svg.hashsalt": "tieset",
                "text.parse_math": False,  # a $ in a user's label is not mathematics
            }
        )
        yield


def figure_bytes(figure: "Figure", picture_format: str, dots_per_inch: float = 150) -> bytes:
    from matplotlib.text import Text

    texts = figure.findobj(Text)
    families, missing = _fonts_for("".join(text.get_text() for text in texts))
    for text in texts if len(families) > 1 else ():
        text.set_fontfamily(families)
    if missing and picture_format != "svg":  # there, the viewer's fonts draw the text
        warn(
            f"no installed font has the letters {missing[:12]!r}, so they appear as boxes. "
            "Install a font for them, or write SVG."
        )
    stream = io.BytesIO()
    undated = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}.get(picture_format)
    with styled(), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        figure.savefig(stream, format=picture_format, dpi=dots_per_inch, metadata=undated)
    return stream.getvalue()


def _fonts_for(text: str) -> tuple[list[str], str]:
    """Installed font families that together have a text's letters, and the letters none has."""
    from matplotlib.font_manager import fontManager, get_font

    families = ["DejaVu Sans"]
    missing = {letter for letter in text if not letter.isascii()}
    for font in sorted(fontManager.ttflist, key=lambda font: font.name != families[0]):
        if not missing:
            break
        if font.style != "normal" or font.name.startswith("Last Resort"):
            continue
        with suppress(OSError, RuntimeError):  # a font was removed, or is damaged
            has = get_font(font.fname).get_char_index
            if found := {letter for letter in missing if has(ord(letter))}:
                missing -= found
                families.append(font.name)
    return list(dict.fromkeys(families)), "".join(sorted(missing))


def picture_format(path: FilePath) -> str:
    ending = Path(path).suffix.lower().lstrip(".")
    if ending not in PICTURE_FORMATS:
        raise InputError("a picture's name must end in .svg, .png or .pdf.", Place(str(path)))
    return ending


def save_figure(figure: "Figure", path: FilePath) -> None:
    write_file(path, figure_bytes(figure, picture_format(path)))
