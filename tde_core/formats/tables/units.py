"""Units as people write them. Only known words reach pint, so no text is ever evaluated."""

import functools
import re
import unicodedata
from dataclasses import dataclass
from typing import Any

_SUPERSCRIPTS = re.compile("[⁺⁻]?[⁰¹²³⁴-⁹]+")
_SIGNS = str.maketrans("−–—‐‑’′⋅∙•×˚", "-----''****°")

_PINT_NAMES = (
    "Pa hPa kPa MPa GPa bar mbar kbar atm torr mmHg inHg psi kg g mg lb mol kmol mmol m dm cm mm ft L mL s h"
    " J kJ mJ cal kcal Btu W mW N mN dyn cP poise cSt K ppm"
)
_WORDS = (
    {word.lower(): word for word in _PINT_NAMES.split()}
    | {"psia": "psi", "bara": "bar", "cc": "mL", "dyne": "dyn", "μpa": "uPa", "upa": "uPa", "mole": "mol"}
    | {"°c": "K", "°f": "degR", "%": "percent", "sec": "s", "hr": "h"}
)
_TEMPERATURES = (
    dict.fromkeys(["k", "°k", "kelvin"], "K")
    | dict.fromkeys(["c", "°c", "oc", "degc", "celsius", "degreec", "degreesc", "degreescelsius"], "degC")
    | dict.fromkeys(["f", "°f", "of", "degf", "fahrenheit"], "degF")
    | {"°r": "degR", "degr": "degR", "mk": "mK"}
)
POWER_OF_TEN = r"(?:10\^\(?[-+]?\d\d?\)?|10[-+]\d\d?|1[eE][-+]?\d\d?|100+)(?!\d)"
_TOKEN = re.compile(
    rf"(?P<scale>{POWER_OF_TEN})|(?P<word>°?[^\W\d_]+|%)(?:\^?(?P<power>[-+]?\d))?|(?P<over>/)|[\s*·.()\[\]-]|1(?=/|$)"
)


@dataclass(frozen=True)
class Conversion:
    """SI = factor × number + offset."""

    factor: float
    offset: float = 0.0


UNCHANGED = Conversion(1.0)


def plain(text: str) -> str:
    """With ^ for superscripts, and one spelling of each sign."""
    if not text.isascii():
        text = _SUPERSCRIPTS.sub(lambda found: f"^{found[0]}", text.replace("″", "''").translate(_SIGNS))
        text = unicodedata.normalize("NFKC", text).translate(_SIGNS)
    return " ".join(text.replace("**", "^").split())


def power_of_ten(text: str) -> float:
    exponent = re.fullmatch(r"10\^?\(?((?:(?<=[\^(])|[-+])[-+]?\d+)\)?", text)
    return float(f"1e{exponent[1]}" if exponent else text)


@functools.lru_cache(4096)
def conversion(text: str, si: str) -> Conversion | None:
    """From a unit to an SI unit of the archive; None if the text is no unit of that kind."""
    if si == "K":
        name = _TEMPERATURES.get(re.sub(r"[\s.()\[\]_]", "", text).lower())
        if name is None:
            return None
        zero, far = (float(_registry().Quantity(number, name).to("K").magnitude) for number in (0.0, 9e6))
        return Conversion(float(f"{(far - zero) / 9e6:.15g}"), zero)
    found, wanted = _product(text, si), _product(si, si)
    if found is None or found.dimensionality != wanted.dimensionality:
        return None
    return Conversion(float(found.to(wanted.units).magnitude))


def _product(text: str, si: str) -> Any:
    """All that follows a slash divides, as in J/mol K."""
    text = re.sub(r"(?i)\b(mm|in) hg", r"\1Hg", text)
    found, sign, at = _registry().Quantity(1.0), 1, 0
    while at < len(text):
        if not (token := _TOKEN.match(text, at)):
            return None
        at = token.end()
        if token["over"]:
            sign = -1
        elif token["scale"]:
            found = found * power_of_ten(token["scale"]) ** sign
        elif token["word"]:
            if not (names := _names(token["word"], si)):
                return None
            for name, power in zip(names, [1] * (len(names) - 1) + [int(token["power"] or 1)], strict=True):
                found = found * _registry().Unit(name) ** (sign * power)
    return found


def _names(word: str, si: str) -> list[str]:
    """One unit, or two that are written together, as in mPas and W/mK."""
    for cut in range(len(word), 0, -1):
        parts = [part for part in (word[:cut], word[cut:]) if part]
        if all(part.lower() in _WORDS for part in parts):
            # Only its case tells mPa from MPa, and no viscosity is given in MPa s.
            return [
                "mPa" if part == "mPa" or (part.lower() == "mpa" and si == "Pa*s") else _WORDS[part.lower()]
                for part in parts
            ]
    return []


@functools.cache
def _registry() -> Any:
    import pint

    return pint.UnitRegistry()
