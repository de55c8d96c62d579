"""Results on standard output, as JSON or for people."""

import json
import math
from collections.abc import Iterable, Sequence
from dataclasses import fields, is_dataclass
from pathlib import Path
from typing import Any

import click
import numpy as np
from google.protobuf.message import Message

from tde_api.v1 import common_pb2
from tde_client.errors import StateFailed
from tde_client.receipts import as_data
from tde_client.results import Flash, Property, Stamp

LEGEND = "± is the 95 % uncertainty."
EXTRAPOLATED = "extrapolated"

_ENUMS = {"basis": "BASIS_", "status": "STATUS_", "kind": "KIND_"}


def show(as_json: bool, data: object, lines: Iterable[str]) -> None:
    click.echo(json.dumps(plain(data), indent=2) if as_json else "\n".join(map(printable, lines)))


def finish(
    as_json: bool, found: Flash | Property, receipt: Path | None, data: object, lines: Iterable[str]
) -> None:
    """The states that have an answer are shown even if others failed."""
    if receipt:
        found.save_receipt(receipt)
    show(as_json, data, lines)
    if found.failures:
        failed = f"{np.size(found.ok) - np.sum(found.ok)} of {np.size(found.ok)} states failed"
        raise StateFailed(f"{failed}: {'; '.join(found.failures.values())}")


def plain(value: Any, name: str = "") -> Any:
    """As JSON data: null for NaN, and enums in the words that the Python client uses."""
    if isinstance(value, Message):
        value = as_data(value)
    elif is_dataclass(value):
        value = {field.name: getattr(value, field.name) for field in fields(value) if field.name[0] != "_"}
    elif isinstance(value, np.ndarray):
        value = value.tolist()
    if isinstance(value, dict):
        return {key: plain(part, key) for key, part in value.items()}
    if isinstance(value, list | tuple):
        return [plain(part, name) for part in value]
    if isinstance(value, str) and name in _ENUMS and value.startswith(_ENUMS[name]):
        word = value.removeprefix(_ENUMS[name]).lower()
        return word.replace("_", "-") if name == "basis" else word
    return None if value == "NaN" or (isinstance(value, float) and not math.isfinite(value)) else value


def printable(text: str) -> str:
    """One line without control characters, whatever a paper or a name held."""
    return "".join(character if character.isprintable() else " " for character in text).rstrip()


def measured(value: float, uncertainty: float, unit: str = "") -> str:
    """Rounded to two digits of the uncertainty."""
    if not math.isfinite(value):
        return "-"
    if not math.isfinite(uncertainty):
        return f"{value:.6g} ± ? {unit}".rstrip()
    if uncertainty <= 1e-10 * abs(value):
        return f"{value:.10g} {unit}".rstrip()
    decimals = 1 - math.floor(math.log10(uncertainty))
    if decimals > 7 or uncertainty > 100 * abs(value) > 0:
        digits = max(2, decimals + 1 + math.floor(math.log10(abs(value) or 1)))
        return f"{value:.{digits}g} ± {uncertainty:.2g} {unit}".rstrip()
    shown = [f"{round(number, decimals):.{max(decimals, 0)}f}" for number in (value, uncertainty)]
    return f"{shown[0]} ± {shown[1]} {unit}".rstrip()


def aligned(rows: Sequence[Sequence[str]]) -> list[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return [
        "  " + "  ".join(cell.ljust(width) for cell, width in zip(row, widths, strict=True)) for row in rows
    ]


def stamped(stamp: Stamp | common_pb2.Stamp) -> str:
    frozen = f", frozen as {stamp.frozen_digest[:12]}" if stamp.frozen_digest else ""
    own = f", user data {stamp.user_data_digest[:12]}" if stamp.user_data_digest else ""
    return f"Archive version {stamp.version} ({stamp.digest[:12]}){own}{frozen}, engine {stamp.engine}."
