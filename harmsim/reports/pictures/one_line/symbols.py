"""The symbols of a one-line diagram. Each hangs from the point that it is given."""

from harmsim.circuit.elements import Connection
from harmsim.circuit.kinds import DAMPED
from harmsim.reports.pictures.one_line.canvas import INK, LARGE, Canvas

SHUNT_HEIGHT, WINDINGS_LENGTH = 62, 40
_RADIUS = 12
_SINE = "q3.5 -8 7 0t7 0"
_COIL = "a3.5 3.5 0 0 1 0 7" * 3


def connection(canvas: Canvas, x: float, y: float, kind: Connection, color: str = INK) -> None:
    """Centered on the point."""
    if kind == "delta":
        canvas.path(x, y - 5, "l5 8.5h-10z", color, stroke_width=1.1)
        return
    canvas.path(x, y - 1, "l-4 -4m4 4l4 -4m-4 4v5.5", color, stroke_width=1.1)
    if kind == "grounded-wye":
        canvas.path(x, y - 1, "h5.5v2.5m-2.5 0h5m-3.8 2h2.6", color, stroke_width=0.9)


def windings(
    canvas: Canvas, x: float, y: float, kinds: tuple[Connection, Connection], is_level: bool = False
) -> None:
    """A transformer that runs down from the point, or to its right."""
    reaches = _RADIUS, WINDINGS_LENGTH - _RADIUS
    centers = [(x + reach, y) if is_level else (x, y + reach) for reach in reaches]
    for fill in ("white", "none"):
        for center in centers:
            canvas.circle(*center, _RADIUS, fill=fill)
    for (cx, cy), kind, away in zip(centers, kinds, (-2, 3), strict=True):
        connection(
            canvas, cx + away * is_level - (away > 0) * is_level, cy + away * (not is_level), kind
        )


def source(canvas: Canvas, x: float, y: float, color: str = INK, radius: float = _RADIUS) -> None:
    canvas.circle(x, y + radius, radius, color, "white")
    canvas.path(x - 7, y + radius, _SINE, color, stroke_width=1.1)


def load(canvas: Canvas, x: float, y: float, kind: str) -> None:
    """`kind` is generator, motor, nonlinear, or anything else for a linear load."""
    canvas.path(x, y, "v32")
    if letter := {"generator": "G", "motor": "M"}.get(kind):
        canvas.circle(x, y + 44, _RADIUS)
        canvas.text(x, y + 48.5, letter, size=LARGE, is_centered=True)
    elif kind == "nonlinear":
        canvas.path(x - 12, y + 32, "h24v24h-24zm12 0v7m-6 0h12l-6 10zm0 10h12m-6 0v7")
    else:
        canvas.path(x, y + 32, "v8h-7l7 15l7 -15h-7", fill=INK)


def bank(canvas: Canvas, x: float, y: float, kind: str, joined: Connection, color: str) -> None:
    has_reactor = kind != "capacitor"
    canvas.path(x, y, f"v10{_COIL if has_reactor else 'v21'}v7m-9 0h18m-18 5h18m-9 0v6", color)
    if kind in DAMPED:
        canvas.path(x, y + 7, "h-11v6h-3v15h6v-15h-3m0 15v6h11", color, stroke_width=1.1)
    if kind == "hybrid":
        canvas.path(x, y + 34.5, "h12v-5", color)
        source(canvas, x + 15, y + 11, color, 9.5)
    connection(canvas, x, y + 55, joined, color)
