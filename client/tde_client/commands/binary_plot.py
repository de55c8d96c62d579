"""A pair's phase diagrams as a picture. matplotlib is slow to import, so only drawing loads it."""

import io
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import click
import numpy as np

from tde_api.v1 import binary_evaluation_pb2 as api
from tde_client.commands.output import printable
from tde_client.errors import InvalidInput
from tde_client.files import write_whole

if TYPE_CHECKING:
    from matplotlib.axes import Axes

POINTS = {
    "azeotrope": "Azeotrope",
    "heteroazeotrope": "Heteroazeotrope",
    "threePhase": "Two liquids boil",
    "upperConsolute": "Upper consolute point",
    "lowerConsolute": "Lower consolute point",
    "eutectic": "Eutectic",
    "monotectic": "Monotectic",
}
_FORMATS = (".png", ".svg", ".pdf")
_STYLES = {
    "bubble": ("tab:blue", "bubble points"),
    "dew": ("tab:orange", "dew points"),
    "binodal": ("tab:green", "two liquids"),
    "liquidus": ("tab:purple", "liquidus"),
    "threePhase": ("tab:gray", "three phases"),
}
_AXES = {
    "isobar": ("mole_fraction", "temperature", "{:g} Pa"),
    "isotherm": ("mole_fraction", "pressure", "{:g} K"),
    "isopleth": ("temperature", "pressure", "mole fraction {:g}"),
    "condensed": ("mole_fraction", "temperature", "liquids and crystals"),
}


def checked(context: click.Context, option: click.Parameter, path: Path | None) -> Path | None:
    if path and path.suffix.lower() not in _FORMATS:
        raise click.BadParameter(f"the file's name must end in one of {', '.join(_FORMATS)}")
    return path


def save(path: Path, binary: api.BinaryEvaluation, names: Sequence[str]) -> None:
    import matplotlib
    from matplotlib.figure import Figure

    diagrams = [diagram for diagram in binary.diagrams if diagram.curves]
    if not diagrams:
        raise InvalidInput(
            f"--plot: {' + '.join(names)} has no phase diagram. {' '.join(binary.warnings)}".strip()
        )
    # Names are text, whatever signs they hold.
    with matplotlib.rc_context({"text.parse_math": False, "text.usetex": False, "svg.fonttype": "none"}):
        columns = min(len(diagrams), 2)
        rows = -(-len(diagrams) // columns)
        figure = Figure(figsize=(5.5 * columns, 4.2 * rows), layout="constrained")
        figure.suptitle(printable(f"{' + '.join(names)}: {binary.model.equation}"))
        for place, diagram in enumerate(diagrams, start=1):
            _draw(figure.add_subplot(rows, columns, place), diagram, printable(names[0]))
        picture = io.BytesIO()
        figure.savefig(picture, format=path.suffix[1:].lower(), dpi=130)
    write_whole(path, picture.getvalue())


def _draw(axes: "Axes", diagram: api.Diagram, first: str) -> None:
    across, up, title = _AXES[diagram.kind]
    labels = {"mole_fraction": f"mole fraction of {first}", "temperature": "T / K", "pressure": "p / Pa"}
    axes.set(xlabel=labels[across], ylabel=labels[up], title=title.format(diagram.fixed))
    for curves, style in ((diagram.curves, "-"), (diagram.measurements, "o")):
        for curve in curves:
            color, label = _STYLES[curve.name]
            x, y = (np.array(getattr(curve, name)) for name in (across, up))
            axes.plot(
                x,
                y,
                style,
                color=color,
                markersize=3,
                fillstyle="none",
                label=label if style == "-" else None,
            )
    for point in diagram.special_points:
        height = getattr(point, up)
        axes.plot(list(point.mole_fraction), [height] * len(point.mole_fraction), "k*")
        # The label lies towards the middle, so that it stays in the frame.
        place, text = (point.mole_fraction[-1], height), POINTS[point.kind].lower()
        side, step = ("right", -4) if place[0] > 0.5 else ("left", 4)
        axes.annotate(text, place, (step, 5), textcoords="offset points", fontsize=8, ha=side)
    if across == "mole_fraction":
        axes.set_xlim(0, 1)
    else:
        axes.set_yscale("log")
        axes.yaxis.set_major_formatter("{x:g}")
        axes.yaxis.set_minor_formatter("")
    handles, texts = axes.get_legend_handles_labels()
    distinct = dict(zip(texts, handles, strict=True))
    axes.legend(distinct.values(), distinct.keys(), fontsize=8)
