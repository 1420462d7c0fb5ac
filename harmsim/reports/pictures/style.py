"""The look that every picture shares."""

import contextlib
import functools
import io
import logging
import re
import warnings
from collections.abc import Iterator
from typing import Any

import numpy as np
from matplotlib import font_manager, rc_context
from matplotlib.figure import Figure
from matplotlib.text import Text
from PIL import Image

from harmsim.reports.pictures.labels import abridged, width_em

# Okabe and Ito's palette, which stays distinct for color-blind readers.
BLUE, ORANGE, GREEN, RED, SKY, PURPLE = (
    "#0072B2",
    "#E69F00",
    "#009E73",
    "#D55E00",
    "#56B4E9",
    "#CC79A7",
)
GRAY, BLACK = "#8a8f98", "#1a1a1a"
SERIES = (BLUE, ORANGE, GREEN, RED, PURPLE, SKY, BLACK, GRAY)
HALO = {"facecolor": "white", "edgecolor": "none", "pad": 0.6, "alpha": 0.85}
_WIDTH_IN, _DPI, _MOST_TITLE = 10.0, 130, 130


def sheet(
    title: str, rows: int, columns: int, row_height_in: float = 2.3, legend_rows: int = 1
) -> tuple[Figure, Any]:
    """A figure and its grid of axes. Margins are fixed: automatic layout doubles the time."""
    top_in, gap_in, bottom_in = 0.75 + 0.2 * legend_rows, 0.75, 0.55
    height_in = top_in + rows * row_height_in + (rows - 1) * gap_in + bottom_in
    figure = Figure((_WIDTH_IN, height_in), dpi=_DPI)
    title = abridged(title, _MOST_TITLE)
    figure.suptitle(
        title,
        fontsize=min(12.0, 70 * _WIDTH_IN / width_em(title)),
        x=0.01,
        y=1 - 0.12 / height_in,
        ha="left",
        weight="bold",
        parse_math=False,
    )
    layout = {
        "left": 0.085,
        "right": 0.985,
        "top": 1 - top_in / height_in,
        "bottom": bottom_in / height_in,
        "hspace": gap_in / row_height_in,
        "wspace": 0.11 * columns,
    }
    grid = figure.subplots(rows, columns, squeeze=False, gridspec_kw=layout)
    for axes in grid.flat:
        axes.grid(color="#e6e8eb", linewidth=0.7)
        axes.set_axisbelow(True)
        axes.spines[["top", "right"]].set_visible(False)
        axes.tick_params(labelsize=8.5)
        axes.locator_params(nbins=6)
    return figure, grid


def caption(axes: Any, title: str, x_label: str, y_label: str) -> None:
    axes.set_title(title, loc="left", fontsize=10, y=1.0, parse_math=False)
    axes.set_xlabel(x_label, fontsize=9, parse_math=False)
    axes.set_ylabel(y_label, fontsize=9, parse_math=False)


def legend(figure: Figure, columns: int = 8) -> Figure:
    """One legend under the title, for every labeled line of the figure."""
    entries: dict[str, Any] = {}
    for axes in figure.axes:
        handles, labels = axes.get_legend_handles_labels()
        entries |= dict(zip(labels, handles, strict=True))
    place = (0.005, 1 - 0.33 / figure.get_figheight())
    box = figure.legend(
        list(entries.values()),
        list(entries),
        loc="upper left",
        bbox_to_anchor=place,
        ncols=columns,
        frameon=False,
        fontsize=9,
        columnspacing=1.2,
    )
    for text in box.get_texts():
        text.set_parse_math(False)
    return figure


def scaled(values: np.ndarray, unit: str) -> tuple[float, str]:
    """The factor and unit that keep the axis's numbers short."""
    return (1e-3, f"k{unit}") if np.max(np.abs(values)) >= 2000 else (1.0, unit)


@functools.cache
def _glyphs(font_file: str) -> frozenset[str]:
    try:
        return frozenset(map(chr, font_manager.get_font(font_file).get_charmap()))
    except (OSError, RuntimeError):  # a font that is gone, or damaged
        return frozenset()


def _lacking(text: Text) -> set[str]:
    own = font_manager.findfont(text.get_fontproperties())
    return set(text.get_text()) - {"\n"} - _glyphs(own)


def needs_readers_fonts(figure: Figure) -> bool:
    """Whether a user's name has characters that the pictures' own font lacks."""
    return any(_lacking(text) for text in figure.findobj(Text))


@functools.cache
def _font_with(character: str) -> str | None:
    fonts = font_manager.fontManager.ttflist
    # The last resort has a box for every character.
    usable = (x for x in fonts if "Last Resort" not in x.name and x.style == "normal")
    return next((x.name for x in usable if character in _glyphs(x.fname)), None)


def _lend_fonts(text: Text) -> None:
    """Installed fonts fill in. What none of them has is left out, and marked so."""
    found = {character: _font_with(character) for character in sorted(_lacking(text))}
    if absent := "".join(character for character, font in found.items() if not font):
        text.set_text(re.sub(f"[{re.escape(absent)}]+", "[…]", text.get_text()))
    if lent := list(dict.fromkeys(filter(None, found.values()))):
        text.set_fontfamily([*text.get_fontfamily(), *lent])


@contextlib.contextmanager
def _quietly() -> Iterator[None]:
    """Missing glyphs are dealt with here, and a lent font need not have a bold weight."""
    log = logging.getLogger("matplotlib.font_manager")
    was_disabled, log.disabled = log.disabled, True
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph|Matplotlib currently does not support")
            yield
    finally:
        log.disabled = was_disabled


def svg(figure: Figure) -> bytes:
    """Its text stays text, for the reader's browser to draw."""
    data = io.BytesIO()
    with _quietly(), rc_context({"svg.fonttype": "none", "svg.hashsalt": "harmsim"}):
        figure.savefig(data, format="svg", metadata={"Date": None})
    return data.getvalue()


def png(figure: Figure) -> bytes:
    from matplotlib.backends.backend_agg import FigureCanvasAgg

    for text in figure.findobj(Text):
        _lend_fonts(text)
    canvas = FigureCanvasAgg(figure)
    with _quietly():
        canvas.draw()
    image = Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")
    data = io.BytesIO()
    image.save(data, "PNG", compress_level=3, dpi=(_DPI, _DPI))
    return data.getvalue()
