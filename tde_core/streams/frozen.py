"""A package's evaluated models as one JSON document, which gives the same numbers without any archive."""

import hashlib
import json
import os
from dataclasses import asdict, dataclass
from itertools import combinations
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from tde_core.errors import InvalidInput, NotAvailable
from tde_core.evaluation.results import model_from_data, pure_from_data, to_data
from tde_core.models.model import Model
from tde_core.streams import fluids, one_state
from tde_core.streams.flashing import Flashes, flash
from tde_core.streams.package import Package

FORMAT, FORMAT_VERSION = "opentde-frozen-package", 1


@dataclass(frozen=True)
class Origin:
    """What the models were evaluated from, and by which engine."""

    version: str
    digest: str
    user_data_digest: str
    engine: str


class FrozenPackage:
    """Evaluated models from a file that `tde freeze` wrote. Made by `tde_core.load_package`."""

    def __init__(self, package: Package, stamp: Origin, digest: str) -> None:
        self._package = package
        self.compounds = tuple(pure.compound.name for pure in package.pures)
        self.model = package.model
        self.stamp = stamp
        self.digest = digest

    def flash(
        self,
        z: ArrayLike,
        *,
        T: ArrayLike | None = None,
        p: ArrayLike | None = None,
        vapor_fraction: ArrayLike | None = None,
        h: ArrayLike | None = None,
        s: ArrayLike | None = None,
        v: ArrayLike | None = None,
        u: ArrayLike | None = None,
        uncertainty: bool = False,
    ) -> Flashes:
        """Arguments broadcast to one column of states, and results are columns even for one: check `ok`."""
        named = {"T": T, "p": p, "vapor_fraction": vapor_fraction, "h": h, "s": s, "v": v, "u": u}
        try:
            amounts = np.asarray(z, float)
            given = {name: np.asarray(a, float) for name, a in named.items() if a is not None}
            shapes = {amounts.shape[:-1], *[column.shape for column in given.values()]}
            is_one = shapes == {()}
            (count,) = (1,) if is_one else np.broadcast_shapes(*shapes)
        except (TypeError, ValueError, OverflowError) as error:
            raise InvalidInput(
                f"the arguments must be numbers that broadcast to one column: {error}"
            ) from error
        if is_one and not uncertainty:
            numbers = {name: column.item() for name, column in given.items()}
            if found := one_state.flash(self._package, amounts.ravel().tolist(), numbers, one_state.copied):
                return found
        amounts = np.atleast_2d(amounts)
        columns = {name: np.broadcast_to(column, count) for name, column in given.items()}
        return flash(self._package, np.broadcast_to(amounts, (count, amounts.shape[1])), columns, uncertainty)


def freeze(package: Package, origin: Origin) -> str:
    content = {
        "stamp": asdict(origin),
        "model": package.model,
        "why": package.why,
        "gas": package.gas,
        "compounds": [to_data(pure) for pure in package.pures],
        "pairs": _listed(package.pairs),
        "excess": {name: _listed(pairs) for name, pairs in package.excess.items()},
    }
    head = {"format": FORMAT, "format_version": FORMAT_VERSION, "digest": _digest(content)}
    return _readable(head | content, 0) + "\n"


def load(path: str | os.PathLike[str]) -> FrozenPackage:
    return FrozenPackage(*read(Path(path)))


def read(path: Path) -> tuple[Package, Origin, str]:
    """The package, its origin, and the digest of the file's content."""
    try:
        return parse(path.read_bytes(), str(path))
    except OSError as error:
        raise InvalidInput(f"cannot read the frozen package {path}: {error.strerror}") from error


def parse(document: bytes, path: str) -> tuple[Package, Origin, str]:
    """As `read`. `path` names the document in errors."""
    try:
        content = json.loads(document)
    except (ValueError, RecursionError) as error:
        raise InvalidInput(f"{path} is no frozen package: it is not JSON ({error})") from error
    if not isinstance(content, dict) or content.pop("format", None) != FORMAT:
        raise InvalidInput(f"{path} is no frozen package; `tde freeze` writes one")
    if (found := content.pop("format_version", None)) != FORMAT_VERSION:
        raise InvalidInput(
            f"{path} has format {found!r}, and this opentde reads format {FORMAT_VERSION}: upgrade it"
        )
    digest = content.pop("digest", None)
    if digest != _digest(content):
        raise InvalidInput(f"{path} was changed after it was frozen: its content does not match its digest")
    try:
        return _package(content), Origin(**content["stamp"]), str(digest)
    except (KeyError, TypeError, ValueError, IndexError, AttributeError, NotAvailable) as error:
        raise InvalidInput(f"{path} is malformed or needs a newer opentde: {error!r}") from error


def _package(content: dict[str, Any]) -> Package:
    pures = tuple(map(pure_from_data, content["compounds"]))
    pairs = _keyed(content["pairs"])
    excess = {name: _keyed(listed) for name, listed in content["excess"].items()}
    if sorted(tuple(sorted(places)) for places in pairs) != list(combinations(range(len(pures)), 2)):
        raise ValueError("it does not hold each pair once")
    if not all(places in pairs or places[::-1] in pairs for listed in excess.values() for places in listed):
        raise ValueError("an excess model is of no pair of its compounds")
    package = Package(content["model"], pures, pairs, content["why"], content["gas"], excess)
    # Building them shows an unknown equation now rather than in a calculation.
    if package.is_fluid:
        fluids.check(*pures)
    else:
        package.table  # noqa: B018
    return package


def _listed(pairs: dict[tuple[int, int], Model]) -> list[dict[str, Any]]:
    return [{"first": i, "second": j, **to_data(model)} for (i, j), model in pairs.items()]


def _keyed(listed: list[dict[str, Any]]) -> dict[tuple[int, int], Model]:
    return {(int(pair.pop("first")), int(pair.pop("second"))): model_from_data(pair) for pair in listed}


def _digest(content: object) -> str:
    """Of the values alone, so that an editor's line ends or a formatter's 1 for 1.0 change nothing."""
    as_floats = json.loads(json.dumps(content), parse_int=float, parse_float=lambda text: float(text) + 0.0)
    return hashlib.sha256(json.dumps(as_floats, sort_keys=True, separators=(",", ":")).encode()).hexdigest()


def _readable(value: object, depth: int) -> str:
    """Indented JSON, with a list of plain values on one line."""
    inner = "\n" + " " * (depth + 1)
    if isinstance(value, dict) and value:
        items = [f"{json.dumps(key)}: {_readable(item, depth + 1)}" for key, item in value.items()]
        return "{" + inner + f",{inner}".join(items) + inner[:-1] + "}"
    if isinstance(value, list | tuple) and any(isinstance(item, dict | list | tuple) for item in value):
        return "[" + inner + f",{inner}".join(_readable(item, depth + 1) for item in value) + inner[:-1] + "]"
    return json.dumps(value, allow_nan=False)
