"""One PureOrMixtureData or ReactionData block as a data set."""

import math
from dataclasses import dataclass, field, replace
from statistics import NormalDist
from typing import Any, Literal

import numpy as np

from tde_core.archive.content import Column, DataSet, Phase
from tde_core.constants import COVERAGE, Floats
from tde_core.errors import InvalidInput
from tde_core.formats.thermoml.elements import (
    Element,
    as_data,
    below,
    children,
    clean,
    number,
    quantity_in_si,
    tag,
    text,
)
from tde_core.formats.thermoml.substances import Substances

# Parts of a column's declaration that are read into its own fields, or that only number things.
_READ_ELSEWHERE = frozenset(
    {"nPropNumber", "nVarNumber", "nConstraintNumber", "nConstraintValue", "Property-MethodID", "VariableID"}
    | {"ConstraintID", "CombinedUncertainty", "PropUncertainty", "VarUncertainty", "ConstrUncertainty"}
)
_SAMPLE = frozenset({"nSampleNm"})
_UNCERTAINTIES = ("CombinedUncertainty", "PropUncertainty", "VarUncertainty", "ConstrUncertainty")
_STANDARD = ("nCombStdUncertValue", "nStdUncertValue")
_EXPANDED = ("nCombExpandUncertValue", "nExpandUncertValue")


@dataclass
class _Slot:
    """A column being filled. `to_95` takes each assessment's expanded uncertainties to 95 %."""

    index: int
    column: Column
    factor: float
    to_95: dict[tuple[str, str], float]
    remarks: dict[str, Any] = field(default_factory=dict)


def read_block(block: Element, position: int, citation: str, substances: Substances) -> DataSet:
    is_reaction = tag(block) == "ReactionData"
    members = children(block, "Participant" if is_reaction else "Component")
    keys = tuple(substances.key(member) for member in members)
    if not keys or not all(keys):
        raise InvalidInput("it does not say which compounds it is about")
    if not is_reaction and len(set(keys)) < len(keys):
        raise InvalidInput(
            "two of its components are the same compound, so it would pass for a simpler system"
        )
    columns, values, uncertainties = _table(block, substances)
    if auxiliary := children(block, "AuxiliarySubstance"):
        present = [
            {"compound": substances.key(part), **substances.describe(part, _SAMPLE)} for part in auxiliary
        ]
        columns = tuple(
            replace(c, details={**c.details, "AuxiliarySubstance": present}) if c.role == "property" else c
            for c in columns
        )
    reaction = {}
    if is_reaction:
        participants = [substances.describe(member, _SAMPLE) for member in members]
        reaction = {"type": text(block, "eReactionType"), "participants": participants}
    stated = text(block, "nReactionDataNumber" if is_reaction else "nPureOrMixtureDataNumber")
    return DataSet(
        citation=citation,
        number=int(stated) if stated.isdecimal() and len(stated) < 10 else position,
        basis="experimental",
        compounds=keys,
        phases=tuple(Phase(text(p, "ePhase"), substances.key(p)) for p in children(block, "PhaseID")),
        columns=columns,
        values=values,
        uncertainties=uncertainties,
        samples=tuple(substances.sample(member) for member in members),
        reaction=reaction,
    )


def _table(block: Element, substances: Substances) -> tuple[tuple[Column, ...], Floats, Floats]:
    slots: dict[tuple[str, str], _Slot] = {}
    prefix = block.tag[: -len(tag(block))]
    for element in children(block, "Property"):
        _declare(
            slots, (f"{prefix}PropertyValue", text(element, "nPropNumber")), element, "property", substances
        )
    rows = children(block, "NumValues")
    if not slots or not rows:
        raise InvalidInput("it has no property values")
    for element in children(block, "Variable"):
        _declare(
            slots, (f"{prefix}VariableValue", text(element, "nVarNumber")), element, "variable", substances
        )
    constraints = {("constraint", str(i)): element for i, element in enumerate(children(block, "Constraint"))}
    for name, element in constraints.items():
        _declare(slots, name, element, "constraint", substances)

    values, uncertainties = np.full((2, len(rows), len(slots)), np.nan)
    for name, element in constraints.items():
        slot, stated = slots[name], below(element, "nConstraintValue")
        if stated is None:
            raise InvalidInput(f"line {element.sourceline}: a constraint has no value")
        values[:, slot.index] = number(stated)
        for part in children(element, "ConstrUncertainty")[:1]:
            uncertainties[:, slot.index] = _uncertainty(part, slot)
    _fill(rows, prefix, slots, values, uncertainties)

    factors = [slot.factor for slot in slots.values()]
    columns = tuple(
        replace(slot.column, details={**slot.column.details, "points": slot.remarks})
        if slot.remarks
        else slot.column
        for slot in slots.values()
    )
    return columns, values * factors, uncertainties * factors


def _fill(
    rows: list[Element],
    prefix: str,
    slots: dict[tuple[str, str], _Slot],
    values: Floats,
    uncertainties: Floats,
) -> None:
    """The hot loop of an import, which is why tags are compared whole."""
    numbering = {f"{prefix}nPropNumber", f"{prefix}nVarNumber"}
    numeric = {f"{prefix}nPropValue", f"{prefix}nVarValue"}
    ignored = {f"{prefix}nPropDigits", f"{prefix}nVarDigits"}
    uncertain = {f"{prefix}{name}" for name in _UNCERTAINTIES}
    for i, row in enumerate(rows):
        for cell in row:
            slot, uncertainty = None, math.nan
            for part in cell:
                name = part.tag
                if name in numbering:
                    slot = slots.get((cell.tag, (part.text or "").strip()))
                elif slot is None:
                    break
                elif name in numeric:
                    if not math.isnan(values[i, slot.index]):
                        raise InvalidInput(f"line {part.sourceline}: a point has two values of one quantity")
                    values[i, slot.index] = number(part)
                elif name in uncertain:
                    # The combined uncertainty, which includes the variables', comes first and wins.
                    uncertainty = _uncertainty(part, slot) if math.isnan(uncertainty) else uncertainty
                elif name not in ignored:
                    slot.remarks.setdefault(str(i), {})[tag(part)] = (
                        as_data(part) if len(part) else clean(part)
                    )
            if slot is None:
                raise InvalidInput(f"line {cell.sourceline}: {tag(cell)} refers to nothing that is declared")
            uncertainties[i, slot.index] = uncertainty


def _uncertainty(element: Element, slot: _Slot) -> float:
    """Expanded, at 95 %. Of an asymmetric interval, the longer side."""
    assessment, found = "", math.nan
    for part in element:
        name = tag(part)
        if name.endswith("AssessNum"):
            assessment = (part.text or "").strip()
        elif name in _STANDARD or name.endswith("StdUncert"):
            return COVERAGE * _magnitude(part)
        elif name in _EXPANDED or name.endswith("ExpandUncert"):
            found = _magnitude(part) * slot.to_95.get((tag(element), assessment), 1.0)
    return found


def _magnitude(element: Element) -> float:
    return max(abs(number(side)) for side in element) if len(element) else abs(number(element))


def _declare(
    slots: dict[tuple[str, str], _Slot],
    name: tuple[str, str],
    element: Element,
    role: Literal["property", "variable", "constraint"],
    substances: Substances,
) -> None:
    identity = below(element, "Property-MethodID", "VariableID", "ConstraintID")
    kind = None if identity is None else below(identity, "ePropName", "VariableType", "ConstraintType")
    label = clean(kind[0] if kind is not None and len(kind) else kind)
    if identity is None or not label:
        raise InvalidInput(f"line {element.sourceline}: a {role} does not name its quantity")
    if name in slots:
        raise InvalidInput(f"line {element.sourceline}: {role} number {name[1]} is declared twice")
    quantity, unit, factor = quantity_in_si(label)
    details = substances.describe(element, _READ_ELSEWHERE)
    if details.get("ePresentation") == "Direct value, X":
        del details["ePresentation"]
    elif "X(REF)" in str(details.get("ePresentation")).partition("/")[2]:
        unit, factor = "", 1.0
    phase = clean(below(element, "ePropPhase", "eVarPhase", "eConstraintPhase"))
    # The phase's declaration is kept only where it says more than the name.
    details = {
        key: v for key, v in details.items() if not (isinstance(v, dict) and list(v.values()) == [phase])
    }
    for origin in ("Prediction", "CriticalEvaluation"):
        if (found := below(identity, origin)) is not None:
            details[origin] = as_data(found)
    method = clean(below(identity, "eMethodName", "sMethodName"))
    column = Column(role, quantity, unit, phase, substances.key(identity), method, details)
    slots[name] = _Slot(len(slots), column, factor, _assessments(element))


def _assessments(declaration: Element) -> dict[tuple[str, str], float]:
    factors = {}
    for element in declaration:
        if tag(element) in _UNCERTAINTIES:
            name = (tag(element), clean(below(element, "nCombUncertAssessNum", "nUncertAssessNum")))
            coverage = below(element, "nCombCoverageFactor", "nCoverageFactor")
            confidence = below(element, "nCombUncertLevOfConfid", "nUncertLevOfConfid")
            if confidence is not None and 94 <= number(confidence) <= 96:
                continue
            if coverage is not None and number(coverage) > 0:
                factors[name] = COVERAGE / number(coverage)
            elif confidence is not None and 1 < number(confidence) < 100:
                factors[name] = COVERAGE / NormalDist().inv_cdf(0.5 + number(confidence) / 200)
    return factors
