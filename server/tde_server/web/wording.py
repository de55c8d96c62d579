"""Identifiers as words, SI values in the units that engineers read, and numbers rounded by their uncertainty."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass

from markupsafe import Markup, escape

from tde_api.v1 import common_pb2
from tde_core.evaluation.binary.pure_values import UNITS as _OF_PAIRS
from tde_core.streams.properties import UNITS

# For the units of fields: the SI unit, and the factor to it.
SI = {"K": ("K", 1.0), "kPa": ("Pa", 1e3), "J/mol": ("J/mol", 1.0), "J/(mol K)": ("J/K/mol", 1.0)}

_SHOWN = {
    "Pa": ("kPa", 1e-3),
    "J/mol": ("kJ/mol", 1e-3),
    "m3/mol": ("cm³/mol", 1e6),
    "m6/mol2": ("cm⁶/mol²", 1e12),
    "kg/m3": ("kg/m³", 1.0),
    "mol/m3": ("mol/m³", 1.0),
    "Pa s": ("mPa s", 1e3),
    "N/m": ("mN/m", 1e3),
}
_OWN_UNITS = {
    "viscosityOfVapor": ("µPa s", 1e6),
    "meltingPressure": ("MPa", 1e-6),
    "excessEnthalpy": ("J/mol", 1.0),
}
_TITLES = {
    "molecularWeight": "molar mass",
    "normalFreezingPoint": "melting point",
    "heatOfFusionAtNormalFreezingPoint": "enthalpy of fusion",
    "heatOfSolidTransition": "enthalpy of the solid transition",
    "standardFormationEnthalpyGas": "enthalpy of formation, gas",
    "standardFormationEnthalpyLiquid": "enthalpy of formation, liquid",
    "standardFormationEnthalpySolid": "enthalpy of formation, crystal",
    "standardEntropyGas": "ideal-gas entropy, statistical",
    "calorimetricEntropyGas": "ideal-gas entropy, calorimetric",
    "standardFormationEntropyGas": "entropy of formation, gas",
    "liquidMassDensity": "liquid density",
    "vaporMassDensity": "vapor density",
    "virialCoefficient": "second virial coefficient",
    "heatOfVaporization": "enthalpy of vaporization",
    "heatOfSublimation": "enthalpy of sublimation",
    "idealGasHeatCapacity": "ideal-gas heat capacity",
    "heatCapacityOfLiquid": "liquid heat capacity",
    "heatCapacityOfSolid": "crystal heat capacity",
    "heatCapacityCp": "heat capacity",
    "speedOfSoundInLiquid": "liquid speed of sound",
    "viscosityOfLiquid": "liquid viscosity",
    "viscosityOfVapor": "gas viscosity",
    "thermalConductivityOfLiquid": "liquid thermal conductivity",
    "thermalConductivityOfVapor": "gas thermal conductivity",
    "surfaceTensionSatLiquid": "surface tension",
    "vaporLiquidEquilibrium": "vapor-liquid equilibrium",
    "liquidLiquidEquilibrium": "liquid-liquid equilibrium",
    "solidLiquidEquilibrium": "solid-liquid equilibrium",
    "threePhase": "two liquids boil",
    "upperConsolute": "upper consolute point",
    "lowerConsolute": "lower consolute point",
    "vaporNonideality": "saturated vapor",
    "vanNess": "Van Ness",
    "unifac": "UNIFAC",
    "unifac-dortmund": "UNIFAC Dortmund",
    "unifac-nist-kt": "UNIFAC NIST-KT",
    "unifac-nist-modified": "UNIFAC NIST-modified",
    "nrtl": "NRTL",
    "uniquac": "UNIQUAC",
    "van-laar": "Van Laar",
    "peng-robinson": "Peng-Robinson",
    "redlich-kwong": "Redlich-Kwong",
    "redlich-kister": "Redlich-Kister",
    "hayden-oconnell": "Hayden-O'Connell",
}
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


@dataclass(frozen=True)
class Unit:
    """A value is shown as `factor` times its SI value."""

    name: str
    factor: float = 1.0

    def label(self, quantity: str) -> str:
        name = f"({self.name})" if re.search("[/ ]", self.name) else self.name
        return f"{quantity} / {name}" if name else quantity

    def measured(self, value: float, uncertainty: float) -> str:
        return measured(value * self.factor, uncertainty * self.factor)


def unit(si: str, name: str = "") -> Unit:
    """In which to show a property."""
    return Unit(*_OWN_UNITS.get(name) or _SHOWN.get(si, (si, 1.0)))


def title(identifier: str) -> str:
    words = _TITLES.get(identifier) or re.sub("(?<=[a-z])[A-Z]", lambda m: f" {m[0].lower()}", identifier)
    words = words.replace("_", " ")
    return words[:1].upper() + words[1:]


def plain(text: str) -> str:
    """A message of the core, with words for the identifiers in it."""

    def words(found: re.Match[str]) -> str:
        if found[0] in _TITLES or found[0] in UNITS or found[0] in _OF_PAIRS:
            return _TITLES.get(found[0]) or title(found[0]).lower()
        return found[0]

    return re.sub(r"[A-Za-z][A-Za-z-]+", words, text)


def sentence(text: str) -> str:
    """Only a plain first word gets a capital, since a compound's or a file's name must stay as it is."""
    first = text.partition(" ")[0]
    is_plain = first in (
        "a",
        "an",
        "the",
        "it",
        "its",
        "no",
        "not",
        "none",
        "give",
        "there",
        "unknown",
        "this",
    )
    return (text[0].upper() + text[1:] if is_plain else text) + "." * (text[-1:] not in ".?!")


def basis(value: int | str) -> str:
    name = value if isinstance(value, str) else common_pb2.Basis.Name(value)  # type: ignore[arg-type]
    return name.removeprefix("BASIS_").lower().replace("_", "-")


def power_of_ten(exponent: int) -> str:
    return f"10{str(exponent).translate(_SUPERSCRIPTS)}"


def number(value: float, digits: int = 6) -> str:
    if not math.isfinite(value):
        return "–"
    mantissa, _, exponent = f"{value:.{digits}g}".partition("e")
    if exponent and 0 < int(exponent) < 6:
        mantissa, exponent = f"{float(f'{value:.{digits}g}'):.0f}", ""
    return mantissa.replace("-", "−") + (f"×{power_of_ten(int(exponent))}" if exponent else "")


def measured(value: float, uncertainty: float) -> str:
    """Rounded to two digits of the uncertainty."""
    if not math.isfinite(value):
        return "–"
    if not math.isfinite(uncertainty):
        return f"{number(value)} ± ?"
    if uncertainty <= 1e-10 * abs(value):
        return number(value, 8)
    exponent = math.floor(math.log10(max(abs(value), uncertainty)))
    if not -4 <= exponent <= 6:
        if not -300 < exponent < 300:
            return f"{number(value, 2)} ± {number(uncertainty, 2)}"
        scale = 10.0**exponent
        return f"({measured(1.0 * value / scale, uncertainty / scale)})×{power_of_ten(exponent)}"
    decimals = 1 - math.floor(math.log10(float(f"{uncertainty:.2g}")))
    shown = (f"{round(one, decimals) + 0.0:.{max(decimals, 0)}f}" for one in (value, uncertainty))
    return " ± ".join(shown).replace("-", "−")


def span(temperatures: Sequence[float]) -> str:
    return " to ".join(dict.fromkeys(f"{T:.0f}" for T in temperatures))


def formula(text: str) -> Markup:
    parts = re.split(r"(?<=[A-Za-z)\]])(\d+)", text)
    return Markup("").join(
        Markup("<sub>{}</sub>").format(p) if i % 2 else escape(p) for i, p in enumerate(parts)
    )


def author(label: str) -> str:
    """A source's label without its DOI."""
    return label.partition(" doi:")[0]


def grade(adequacy: float) -> str:
    return "good" if adequacy <= 1 else "fair" if adequacy <= 2 else "poor"
