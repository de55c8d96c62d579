"""Evaluated values and equations as a ThermoML 4.0 document."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from lxml import etree

from tde_core.compounds.identity import INCHIKEY, Compound
from tde_core.constants import COVERAGE, Floats
from tde_core.formats.thermoml.elements import Element, quantity_in_si

NAMESPACE = "http://www.iupac.org/namespaces/ThermoML"

_VARIABLE_KINDS = {
    "Temperature, K": "eTemperature",
    "Pressure, kPa": "ePressure",
    "Mole fraction": "eComponentComposition",
}
_SYMBOLS = {"Temperature, K": "T", "Pressure, kPa": "p", "Mole fraction": "x1"}
# In percent, of one standard deviation.
_ONE_SIGMA = 68.27


@dataclass(frozen=True)
class Values:
    """`label` is the schema's, unit included, but the numbers are in SI units. A property has a `group`."""

    label: str
    phase: str
    values: Floats
    uncertainties: Floats | None = None
    group: str = ""
    compound: str = ""


@dataclass(frozen=True)
class Equation:
    """In SI units. `covariance` is at one standard deviation, or empty."""

    name: str
    parameters: dict[str, float]
    constants: dict[str, float] = field(default_factory=dict)
    covariance: Sequence[Sequence[float]] = ()
    T_range: Sequence[float] = ()


@dataclass(frozen=True)
class Block:
    """With `amounts`, it is the formation of its last compound at 298.15 K, with a phase for each compound."""

    compounds: Sequence[Compound]
    phases: Sequence[str]
    properties: Sequence[Values]
    variables: Sequence[Values]
    description: str
    is_predicted: bool
    sources: Sequence[tuple[str, str]] = ()
    equations: Sequence[Equation] = ()
    amounts: Sequence[float] = ()


def document(title: str, stamp: str, remarks: str, blocks: Sequence[Block]) -> bytes:
    root = etree.Element(f"{{{NAMESPACE}}}DataReport", nsmap={None: NAMESPACE})  # type: ignore[dict-item]
    _add(root, "Version", nVersionMajor=4, nVersionMinor=0)
    _add(
        root,
        "Citation",
        eType="report",
        sDocumentOrigin=stamp,
        sPubName="opentde",
        sTitle=title,
        sAbstract=remarks,
    )
    compounds = {compound.key: compound for block in blocks for compound in block.compounds}
    numbers = {key: number for number, key in enumerate(compounds, start=1)}
    for key, compound in compounds.items():
        element = _add(root, "Compound", nCompIndex=numbers[key])
        for cas in compound.cas[:1]:
            _add(element, "RegNum", nCASRNum=cas.replace("-", ""))
        identity = {
            "sStandardInChI": compound.inchi,
            "sStandardInChIKey": key if INCHIKEY.fullmatch(key) else "",
        }
        _fill(element, **identity, sCommonName=compound.name, sFormulaMolec=compound.formula)
    for number, block in enumerate(sorted(blocks, key=lambda block: bool(block.amounts)), start=1):
        _block(root, number, block, numbers)
    return etree.tostring(root, xml_declaration=True, encoding="UTF-8", pretty_print=True)


def _block(root: Element, number: int, block: Block, numbers: dict[str, int]) -> None:
    if block.amounts:
        element = _add(root, "ReactionData", nReactionDataNumber=number)
        for compound, amount, phase in zip(block.compounds, block.amounts, block.phases, strict=True):
            _add(
                element,
                "Participant",
                nCompIndex=numbers[compound.key],
                nStoichiometricCoef=amount,
                ePhase=phase,
            )
        _fill(element, eReactionType="Formation of a compound from elements in their stable state")
    else:
        element = _add(root, "PureOrMixtureData", nPureOrMixtureDataNumber=number)
        for compound in block.compounds:
            _add(element, "Component", nCompIndex=numbers[compound.key])
    for at, one in enumerate(block.properties, start=1):
        _property(_add(element, "Property", nPropNumber=at), one, block, numbers)
    for phase in () if block.amounts else block.phases:
        _add(element, "PhaseID", ePhase=phase)
    for at, one in enumerate(block.variables, start=1):
        variable = _add(element, "Variable", nVarNumber=at)
        identity = _add(variable, "VariableID")
        _add(identity, "VariableType", **{_VARIABLE_KINDS[one.label]: one.label})
        _fill(identity, nCompIndex=numbers.get(one.compound, ""))
        _add(variable, "VarPhaseID", eVarPhase=one.phase)
    _points(element, block)
    for equation in block.equations:
        _equation(element, equation, block)


def _property(element: Element, one: Values, block: Block, numbers: dict[str, int]) -> None:
    identity = _add(element, "Property-MethodID")
    group = _add(_add(identity, "PropertyGroup"), one.group, ePropName=one.label)
    if block.is_predicted:
        origin = _add(
            group, "Prediction", ePredictionType="Correlation", sPredictionMethodDescription=block.description
        )
    else:
        origin = _add(
            _add(group, "CriticalEvaluation"), "SingleProp", sEvalSinglePropDescription=block.description
        )
    for label, doi in block.sources:
        _add(
            origin,
            "PredictionMethodRef" if block.is_predicted else "EvalSinglePropRef",
            sTitle=label,
            sDOI=doi,
        )
    _fill(identity, nCompIndex=numbers.get(one.compound, ""))
    if block.amounts:
        _fill(
            element,
            **{"nTemperature-K": 298.15, "nTemperatureDigits": 5, "nPressure-kPa": 100, "nPressureDigits": 3},
        )
    else:
        _add(element, "PropPhaseID", ePropPhase=one.phase)
        _fill(
            element,
            ePresentation="Direct value, X",
            eStandardState="Pure compound" * ("Activity" in one.label),
        )
    method = {"eCombUncertEvalMethod": "Propagation of evaluated standard uncertainties"}
    _add(
        element,
        "CombinedUncertainty",
        nCombUncertAssessNum=1,
        **method,
        nCombCoverageFactor=COVERAGE,
        nCombUncertLevOfConfid=95,
    )


def _points(element: Element, block: Block) -> None:
    """A state that lacks any of its values is left out."""
    columns = [*block.variables, *block.properties]
    factors = [quantity_in_si(one.label)[2] for one in columns]
    for row in np.flatnonzero(np.isfinite([one.values for one in columns]).all(axis=0)):
        point = _add(element, "NumValues")
        for at, (one, factor) in enumerate(zip(columns, factors, strict=True), start=1):
            value = float(one.values[row] / factor)
            if not one.group:
                _add(point, "VariableValue", nVarNumber=at, nVarValue=value, nVarDigits=_digits(value))
                continue
            cell = _add(
                point,
                "PropertyValue",
                nPropNumber=at - len(block.variables),
                nPropValue=value,
                nPropDigits=_digits(value),
            )
            if one.uncertainties is not None and np.isfinite(U := float(one.uncertainties[row] / factor)):
                _add(cell, "CombinedUncertainty", nCombUncertAssessNum=1, nCombExpandUncertValue=U)


def _equation(parent: Element, equation: Equation, block: Block) -> None:
    name = "".join(
        letter if letter.isalnum() or letter in "-." else "-" for letter in equation.name.partition(":")[0]
    )
    element = _add(
        parent, "Equation", sEqName=equation.name, urlMathSource=f"urn:opentde:equation:{name.lower()}"
    )
    for at, one in enumerate(block.properties, start=1):
        symbol = "y" if len(block.properties) == 1 else f"y{at}"
        _add(
            element,
            "EqProperty",
            nPropNumber=at,
            sEqSymbol=symbol,
            sOtherPropUnit=quantity_in_si(one.label)[1],
        )
    for at, one in enumerate(block.variables, start=1):
        unit = quantity_in_si(one.label)[1]
        variable = _add(
            element, "EqVariable", nVarNumber=at, sEqSymbol=_SYMBOLS[one.label], sOtherVarUnit=unit
        )
        if unit == "K" and equation.T_range:
            _fill(variable, nEqVarRangeMin=equation.T_range[0], nEqVarRangeMax=equation.T_range[1])
    for at, (symbol, value) in enumerate(equation.parameters.items(), start=1):
        _add(
            element,
            "EqParameter",
            nEqParNumber=at,
            sEqParSymbol=symbol,
            nEqParValue=value,
            nEqParDigits=_digits(value),
        )
    for symbol, value in equation.constants.items():
        _add(
            element,
            "EqConstant",
            sEqConstantSymbol=symbol,
            nEqConstantValue=value,
            nEqConstantDigits=_digits(value),
        )
    for i, row in enumerate(equation.covariance):
        for j in range(i, len(row)):
            _add(element, "Covariance", nEqParNumber1=i + 1, nEqParNumber2=j + 1, nCovarianceValue=row[j])
    _fill(element, nCovarianceLevOfConfid=_ONE_SIGMA if equation.covariance else "")


def _add(parent: Element, name: str, **children: object) -> Element:
    return _fill(etree.SubElement(parent, f"{{{NAMESPACE}}}{name}"), **children)


def _fill(element: Element, **children: object) -> Element:
    """Empty ones are left out. Numbers keep every digit, and text loses what XML cannot hold."""
    for name, value in children.items():
        if text := str(value):
            etree.SubElement(element, f"{{{NAMESPACE}}}{name}").text = "".join(
                c if c.isprintable() else " " for c in text
            )
    return element


def _digits(value: float) -> int:
    return max(len(repr(float(value)).partition("e")[0].replace(".", "").strip("-0")), 1)
