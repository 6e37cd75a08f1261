"""The one look of all plots, and how a figure becomes a file."""

import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import matplotlib
from matplotlib.figure import Figure
from matplotlib.rcsetup import cycler

from tieset.errors import InputError, Place
from tieset.files import FilePath, write_file

# Okabe and Ito's palette, which stays distinct under the common colour-vision deficiencies.
PALETTE = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
PICTURE_FORMATS = ("svg", "png", "pdf")


@contextmanager
def styled() -> Iterator[None]:
    """Build every figure inside this, with `Figure` itself: pyplot's global state is unsafe."""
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
                "savefig.dpi": 150,
                "svg.fonttype": "none",
                "svg.hashsalt": "tieset",
                "text.parse_math": False,  # a $ in a user's label is not mathematics
            }
        )
        yield


def figure_bytes(figure: Figure, picture_format: str) -> bytes:
    stream = io.BytesIO()
    with styled(), warnings.catch_warnings():
        if picture_format == "svg":  # the viewer's fonts draw the text
            warnings.filterwarnings("ignore", "Glyph .* missing")
        figure.savefig(stream, format=picture_format)
    return stream.getvalue()


def picture_format(path: FilePath) -> str:
    ending = Path(path).suffix.lower().lstrip(".")
    if ending not in PICTURE_FORMATS:
        raise InputError("a picture's name must end in .svg, .png or .pdf.", Place(str(path)))
    return ending


def save_figure(figure: Figure, path: FilePath) -> None:
    write_file(path, figure_bytes(figure, picture_format(path)))
