"""A compound's properties as CAPE-OPEN groups them: constants, and functions of T or of p with their slopes."""

from dataclasses import replace

import numpy as np

from tde_core.constants import Floats
from tde_core.equilibrium.workspace import Status
from tde_core.errors import NotAvailable, Unsupported
from tde_core.evaluation.results import Pure
from tde_core.models import curves
from tde_core.streams import properties
from tde_core.streams.properties import Values

_SUFFIXES = {"T": ".Dtemperature", "p": ".Dpressure"}
_TEXTS = ("casRegistryNumber", "chemicalFormula", "SMILESformula")
_STEP = 1e-5


def names(variable: str) -> list[str]:
    """Of the properties that depend on "T", on "p", or with "" on neither."""
    plain = [name for name in properties.UNITS if _variable_of(name) == variable]
    return [*plain, *(name + _SUFFIXES[variable] for name in plain)] if variable else [*plain, *_TEXTS]


def _variable_of(name: str) -> str:
    if properties.SYNONYMS.get(name, name) in properties.CONSTANTS:
        return ""
    # CAPE-OPEN's only functions of pressure are temperatures.
    return "p" if name.endswith("Temperature") else "T"


def spelled(name: str, variable: str) -> str:
    spellings = {known.lower(): known for known in names(variable)}
    if name.lower() not in spellings:
        kind = f"{variable}-dependent property" if variable else "constant"
        raise Unsupported(f"{name[:80]!r} is no {kind} of a compound; GetCompoundPropLists lists them")
    return spellings[name.lower()]


def calculate(pure: Pure, name: str, variable: str, at: Floats | None) -> Values | str:
    """`name` is as `spelled` gives it."""
    if name in _TEXTS:
        compound = pure.compound
        if text := ("".join(compound.cas[:1]), compound.formula, compound.smiles)[_TEXTS.index(name)]:
            return text
        raise NotAvailable(f"no {name} for {compound.name}")
    base, _, suffix = name.partition(".")
    if at is None:
        return properties.pure_property(pure, base)
    found = properties.pure_property(pure, base, **{variable: at})
    if not suffix:
        return found

    def slope(compound: Pure) -> Floats:
        lower, upper = (
            properties.pure_property(compound, base, **{variable: at * (1 + s)}).value
            for s in (-_STEP, _STEP)
        )
        return (upper - lower) / (2 * _STEP * at)

    value = slope(pure)
    moved = [
        replace(pure, models=pure.models | {key: variant})
        for key, model in pure.models.items()
        if (model.basis, model.sources) == (found.basis, found.sources) and model.equation != "constant"
        for variant in curves.variants(model, 0.01)
    ]
    uncertainty = 200 * np.hypot.reduce([0 * value, *(slope(compound) - value for compound in moved)])
    status = np.where((found.status == Status.OK) & np.isnan(value), Status.OUT_OF_RANGE, found.status)
    unit = f"{found.unit} per {'K' if variable == 'T' else 'Pa'}"
    return replace(found, name=name, unit=unit, value=value, uncertainty=uncertainty, status=status)
