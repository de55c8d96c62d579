"""A record is an immutable piece of content, named by its hash.

Its payload is a line with the kind, a line of canonical JSON, and for a data set the values and then the
uncertainties as little-endian doubles, row by row. The hash is the payload's SHA-256. This encoding is part
of the archive format: changing it would change every digest.
"""

import hashlib
import json
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from tde_core.archive.content import Citation, Column, DataSet, PairModel, Phase, Sample
from tde_core.compounds.identity import Compound, canonical_formula, fold_name
from tde_core.errors import ArchiveError

Content = Compound | Citation | Sample | DataSet | PairModel

_KINDS: dict[type, str] = {
    Compound: "compound",
    Citation: "citation",
    Sample: "sample",
    DataSet: "dataset",
    PairModel: "model",
}


def _fields(part: object) -> dict[str, Any]:
    """Empty fields are left out, so that a field added later leaves existing hashes alone."""
    return {
        name: value
        for name, value in vars(part).items()
        if not isinstance(value, np.ndarray) and (value or value == 0)
    }


_to_json = json.JSONEncoder(sort_keys=True, separators=(",", ":"), allow_nan=False, default=_fields).encode


@dataclass(frozen=True, eq=False)
class Record:
    hash: str
    payload: bytes
    content: Content

    @classmethod
    def of(cls, content: Content) -> "Record":
        payload = f"{_KINDS[type(content)]}\n{_to_json(content)}\n".encode()
        if isinstance(content, DataSet):
            table = np.stack([content.values, content.uncertainties]).astype("<f8")
            table[np.isnan(table)] = np.nan  # one bit pattern for every NaN
            payload += table.tobytes()
        return cls(hashlib.sha256(payload).hexdigest(), payload, content)

    @classmethod
    def from_payload(cls, payload: bytes) -> "Record":
        try:
            kind, header, blob = payload.split(b"\n", 2)
            content = _decode(kind.decode(), json.loads(header), blob)
        except (ValueError, TypeError, KeyError, AttributeError) as error:
            raise ArchiveError(f"a record is malformed or needs a newer opentde: {error}") from error
        return cls(hashlib.sha256(payload).hexdigest(), payload, content)

    @property
    def kind(self) -> str:
        return _KINDS[type(self.content)]

    @property
    def value_count(self) -> int:
        """How many property values it holds."""
        if not isinstance(self.content, DataSet):
            return 0
        measured = [column.role == "property" for column in self.content.columns]
        return int(np.isfinite(self.content.values[:, measured]).sum())

    def terms(self) -> set[str]:
        """The entries under which the store indexes it."""
        content = self.content
        if isinstance(content, DataSet):
            system = "reaction" if content.reaction else "system"
            return {system_term(content.compounds, system), f"cites:{content.citation[:16]}"}
        if isinstance(content, PairModel):
            return {system_term(content.compounds, "models"), *(f"behind:{doi}" for doi in content.dois)}
        if isinstance(content, Citation):
            return {f"doi:{content.doi.lower()}"} if content.doi else set()
        if isinstance(content, Compound):
            formula = canonical_formula(content.formula)
            return {
                f"key:{content.key}",
                *([f"formula:{formula}"] if formula else []),
                *(f"cas:{number}" for number in content.cas),
                *(f"name:{fold_name(name)}" for name in content.names),
                *(f"synonym:{fold_name(name)}" for name in content.synonyms),
            }
        return set()


def system_term(keys: Iterable[str], kind: str = "system") -> str:
    return f"{kind}:{'|'.join(sorted(set(keys)))}"


def _decode(kind: str, fields: dict[str, Any], blob: bytes) -> Content:
    fields = {name: tuple(value) if isinstance(value, list) else value for name, value in fields.items()}
    if kind == "compound":
        return Compound(**{"names": (), **fields})
    if kind == "citation":
        return Citation(**{"title": "", **fields})
    if kind == "sample":
        return Sample(**{"compound": "", "description": {}, **fields})
    if kind == "model":
        return PairModel(**fields)
    if kind != "dataset":
        raise ValueError(f"unknown kind {kind!r}")
    fields["phases"] = tuple(Phase(**{"name": "", **phase}) for phase in fields.get("phases", ()))
    fields["columns"] = tuple(Column(**{"unit": "", **column}) for column in fields["columns"])
    values, uncertainties = np.frombuffer(blob, "<f8").reshape(2, -1, len(fields["columns"]))
    return DataSet(values=values, uncertainties=uncertainties, **fields)
