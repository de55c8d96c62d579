"""Measured points on a chart, as one SVG path for each source.

Matplotlib would write an element for each point, and a browser takes seconds over some thousands of those.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from markupsafe import Markup
from matplotlib.axes import Axes

from tde_core.constants import Floats

OTHERS = "#40668c"
# The sign in a legend, and the path from the centre, for a radius of r and a diameter of d.
SHAPES = {
    "o": ("●", "m-{r} 0a{r} {r} 0 1 0 {d} 0a{r} {r} 0 1 0 -{d} 0"),
    "s": ("■", "m-{r} -{r}h{d}v{d}h-{d}z"),
    "^": ("▲", "m0 -{r}l{r} {d}h-{d}z"),
    "D": ("◆", "m0 -{r}l{r} {r}l-{r} {r}l-{r} -{r}z"),
    "v": ("▼", "m0 {r}l{r} -{d}h-{d}z"),
    "<": ("◀", "m-{r} 0l{d} -{r}v{d}z"),
    ">": ("▶", "m{r} 0l-{d} -{r}v{d}z"),
    "x": ("✕", "m-{r} -{r}l{d} {d}m0 -{d}l-{d} {d}"),
    "*": ("★", "m0 -6l3.5 10.9l-9.2 -6.8h11.4l-9.2 6.8z"),
}


@dataclass(frozen=True)
class Marks:
    """`tip` is shown when the pointer rests on one."""

    x: Floats
    y: Floats
    error: Floats | None = None
    label: str = ""
    tip: str = ""
    colour: str = OTHERS
    shape: str = "o"
    is_hollow: bool = False


def drawn(axes: Axes, every: Sequence[Marks]) -> Markup:
    """For a figure of 72 dots to the inch. The more points there are, the smaller they and the fainter their bars."""
    frame, top = axes.bbox, axes.figure.bbox.height
    crowd = sum(len(one.x) for one in every) * 600 / frame.width
    radius, opacity = (2.4, 0.5) if crowd < 120 else (2.0, 0.3) if crowd < 500 else (1.6, 0.14)
    bars: dict[str, list[str]] = {}
    points = []
    for one in every:
        x, y = _placed(axes, one.x, one.y)
        is_inside = (frame.x0 - 1 <= x) & (x <= frame.x1 + 1) & (frame.y0 - 1 <= y) & (y <= frame.y1 + 1)
        if not is_inside.any():
            continue
        if one.error is not None:
            ends = (_placed(axes, one.x, one.y + sign * one.error)[1] for sign in (-1, 1))
            low, high = (top - np.fmin(np.fmax(end, frame.y0), frame.y1) for end in ends)
            rows = np.column_stack([x, low, high])[is_inside & (low - high > 2 * radius)].tolist()
            bars.setdefault(one.colour, []).extend("M{:.1f} {:.1f}V{:.1f}".format(*row) for row in rows)
        is_outline = one.is_hollow or one.shape == "x"
        size = radius * (0.85 if is_outline or one.shape == "s" else 1.0 if one.shape == "o" else 1.15)
        outline = SHAPES[one.shape][1].format(r=round(size, 1), d=2 * round(size, 1))
        places = dict.fromkeys(
            f"M{a:.1f} {top - b:.1f}" for a, b in zip(x[is_inside], y[is_inside], strict=True)
        )
        paint = 'fill="#fff" stroke="{}" stroke-width=".8"' if is_outline else 'fill="{}"'
        path = Markup(f'<path d="{{}}" {paint}><title>{{}}</title></path>')
        points.append(path.format(outline.join([*places, ""]), one.colour, one.tip or one.label))
    bar = Markup('<path d="{}" stroke="{}" stroke-width=".7" opacity="{}"/>')
    return Markup("").join(
        [*(bar.format("".join(d), colour, opacity) for colour, d in bars.items()), *points]
    )


def _placed(axes: Axes, x: Floats, y: Floats) -> Floats:
    with np.errstate(all="ignore"):
        return np.asarray(axes.transData.transform(np.column_stack([x, y])).T)
