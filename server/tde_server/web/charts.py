"""Charts as inline SVG. The legend is HTML, where it can wrap and never covers a point."""

import io
import math
import re
import threading
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import matplotlib
import numpy as np
from markupsafe import Markup
from matplotlib import ticker
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from tde_core.constants import Floats
from tde_server.web import marks, wording
from tde_server.web.marks import OTHERS, Marks

# Okabe and Ito's, which most colour-blind people can tell apart.
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#7b3294")
INK, REJECTED, BAND = "#1c2530", "#a3a3a3", "#f0c75e"

_STYLE: Any = {
    "svg.fonttype": "none",
    "svg.hashsalt": "opentde",
    "text.parse_math": False,
    "font.size": 9,
    "axes.formatter.useoffset": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.edgecolor": "#66707a",
    "grid.color": "#e9ecef",
}
# The style is set for the whole process while a chart is drawn.
_drawing = threading.Lock()


@dataclass(frozen=True)
class Line:
    x: Floats
    y: Floats
    label: str = ""
    colour: str = INK
    is_dashed: bool = False


@dataclass(frozen=True)
class Band:
    x: Floats
    low: Floats
    high: Floats
    label: str = ""
    colour: str = BAND


@dataclass
class Panel:
    y_label: str
    parts: list[Line | Band | Marks] = field(default_factory=list)
    is_log: bool = False
    limits: tuple[float, float] | None = None
    height: float = 3.6


def chart(
    x_label: str, panels: Sequence[Panel], x_limits: tuple[float, float] | None = None, width: float = 9.6
) -> Markup:
    """Panels one above the other, with one x axis. Sizes are in inches of 96 pixels."""
    bottom, gap, top = 0.48, 0.14, 0.1
    height = bottom + top + sum(panel.height + gap for panel in panels) - gap
    with _drawing, matplotlib.rc_context(_STYLE):
        figure, below = Figure((width, height), dpi=72), height - top
        for panel in panels:
            below -= panel.height
            axes = figure.add_axes(
                (0, below / height, 1, panel.height / height),
                sharex=figure.axes[0] if figure.axes else None,
            )
            _draw(axes, panel)
            axes.tick_params(labelbottom=panel is panels[-1])
            below -= gap
        axes.set_xlabel(x_label)
        _make_room(figure, width)
        if x_limits:
            axes.set_xlim(x_limits)
        text = io.StringIO()
        figure.savefig(text, format="svg", metadata=dict.fromkeys(("Creator", "Date", "Format", "Type")))
        points = [
            marks.drawn(axes, [part for part in panel.parts if isinstance(part, Marks)])
            for axes, panel in zip(figure.axes, panels, strict=True)
        ]
    svg = text.getvalue().partition("<svg")[2].partition(">")[2]
    svg = re.sub(r"font(-family)?: ?([\d.]+px )?'DejaVu Sans'[^;\"]*", _plain_font, svg)
    svg = svg.replace("</svg>", f"{''.join(points)}</svg>")
    svg = re.sub(r'<g id="[a-z\d.]+_\d+">', "<g>", re.sub(r"\n *", " ", svg))
    opening = Markup(
        '<figure><svg role="img" aria-label="{} against {}" viewBox="0 0 {:g} {:g}" width="{:.0f}">'
    )
    opening = opening.format(panels[0].y_label, x_label, 72 * width, 72 * height, 96 * width)
    return opening + Markup(svg) + _legend(panels) + Markup("</figure>")


def padded(values: Floats, is_log: bool = False, share: float = 0.05) -> tuple[float, float] | None:
    """Limits with a margin around the values that can be drawn; None if there are none."""
    with np.errstate(all="ignore"):
        scaled = np.log(values) if is_log else values
    scaled = scaled[np.isfinite(scaled)]
    if not len(scaled):
        return None
    margin = share * float(np.ptp(scaled)) or 0.01 * abs(float(scaled[0])) or 1.0
    low, high = float(scaled.min()) - margin, float(scaled.max()) + margin
    return (math.exp(max(low, -700)), math.exp(min(high, 700))) if is_log else (low, high)


def _make_room(figure: Figure, width: float) -> None:
    """For the longest number on a y axis. Matplotlib's own layout would double the time of a chart."""
    ticks = (axes.yaxis.get_major_formatter().format_ticks(list(axes.get_yticks())) for axes in figure.axes)
    left = 0.4 + 0.082 * max([4, *(len(label) for labels in ticks for label in labels)])
    for axes in figure.axes:
        box = axes.get_position()
        axes.set_position((left / width, box.y0, 1 - (left + 0.2) / width, box.height))
        axes.yaxis.set_label_coords((0.22 - left) / (width - left - 0.2), 0.5)


def _plain_font(found: re.Match[str]) -> str:
    return f"font-size: {found[2].strip()}" if found[2] else "font-family: inherit"


def _draw(axes: Axes, panel: Panel) -> None:
    for part in panel.parts:
        if isinstance(part, Band):
            axes.fill_between(
                part.x,
                part.low,
                part.high,
                color=part.colour,
                alpha=0.4 if part.colour == BAND else 0.18,
                linewidth=0,
            )
        elif isinstance(part, Line):
            style = (0, (4, 2)) if part.is_dashed else "-"
            axes.plot(part.x, part.y, color=part.colour, linestyle=style, linewidth=1.2, zorder=4)
        else:
            axes.update_datalim(np.column_stack([part.x, part.y]))
    axes.set_ylabel(panel.y_label)
    if panel.is_log:
        axes.set_yscale("log")
        axes.yaxis.set_minor_locator(ticker.NullLocator())
    axes.autoscale_view()
    if panel.limits:
        axes.set_ylim(panel.limits)
    low, high = axes.get_ylim()
    if panel.is_log and high < 300 * low:
        axes.yaxis.set_major_locator(ticker.LogLocator(subs=(1, 2, 5)))
    if panel.is_log and high >= 300 * low and (low < 1e-4 or high > 1e6):
        axes.yaxis.set_major_formatter(lambda value, _: wording.power_of_ten(round(math.log10(value))))
    else:
        axes.yaxis.set_major_formatter(lambda value, _: _tick(value, high - low))


def _tick(value: float, extent: float) -> str:
    is_zero = value <= 0 and abs(value) < 1e-12 * extent
    return "0" if is_zero else re.sub("^1×", "", wording.number(value))


def _legend(panels: Sequence[Panel]) -> Markup:
    keys: dict[str, tuple[str, str]] = {}
    parts = [part for panel in panels for part in panel.parts if part.label and len(part.x)]
    for part in sorted(parts, key=lambda one: (one.colour == REJECTED, one.colour == OTHERS)):
        if isinstance(part, Marks):
            sign = "○" if part.is_hollow else marks.SHAPES[part.shape][0]
        elif isinstance(part, Line):
            sign = "╍╍" if part.is_dashed else "━━"
        else:
            sign = "█"
        keys.setdefault(part.label, (part.colour, sign))
    entry = Markup('<li><b style="color:{}">{}</b> {}</li>')
    entries = Markup("").join(entry.format(*key, label) for label, key in keys.items())
    return Markup('<ul class="legend">{}</ul>').format(entries) if keys else Markup("")
