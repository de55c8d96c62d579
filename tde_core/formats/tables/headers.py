"""What a column's header means: T/K, t (°C), p [bar], w(ethanol), 10³ η/(Pa s), u(p)."""

import functools
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import islice

from tde_core.formats.tables import vocabulary
from tde_core.formats.tables.units import POWER_OF_TEN, UNCHANGED, Conversion, conversion, plain, power_of_ten
from tde_core.formats.tables.vocabulary import Quantity

MAX_HEADER = 200
_MAX_CUTS = 20

_GREEK = {"ρ": "rho", "η": "eta", "μ": "mu", "ν": "nu", "λ": "lambda", "κ": "kappa", "σ": "sigma"}
_GREEK |= {"γ": "gamma", "θ": "theta", "δ": "d", "∆": "d", "α": "alpha", "β": "beta", "∞": "inf"}
_PHASES = {"liquid": "liquid", "liq": "liquid", "vapor": "gas", "vap": "gas", "gas": "gas"}
# How the two liquids of a tie line are told apart, and infinite dilution.
_MARKS = dict.fromkeys(["''", '"', "ii", "beta", "aq", "lower", "phase 2", "l2"], "second")
_MARKS |= dict.fromkeys(["'", "i", "alpha", "org", "upper", "phase 1", "l1"], "first")
_MARKS |= _PHASES | {"inf": "dilute"}
_MARK = "|".join(_MARKS)
_STEMS = {word: one for one in vocabulary.OF_A_COMPONENT for word in one.spellings.split()}
_STEM = "|".join("[ _]?".join(word) for word in sorted(_STEMS, key=len, reverse=True))
_OF_A_COMPONENT = re.compile(
    rf"(?i)(?:(?P<before>{'|'.join(_PHASES)})[ _])?(?P<stem>{_STEM})(?P<early>''?|\")?[ _]?(?:\(?(?P<index>[12])\)?)??"
    rf"(?:[ _,^]*\(?(?P<mark>{_MARK})\)?| ?[(\[](?P<name>[^%]+?)[)\]](?:[ _,^]*\(?(?P<late>{_MARK})\)?)?"
    r"|(?<![12])(?:(?<=[ _])|[ _])(?:of )?(?P<bare>[^/%]{2,}))?"
)
_UNCERTAINTY = re.compile(
    r"(?i)(?P<letter>u|s|sd|sigma|σ|unc|err|error|uncertainty)(?:_?c(?=[,_r(]))?[,_]?(?P<relative>r)?"
    r"(?: ?[(\[](?P<inside>.+)[)\]]|[ _](?:of |in )?(?P<after>.+))"
    r"|(?:(?P<before>.+?)[ _])?(?:(?P<size>standard|expanded) )?(?:unc\.?|err|error|uncertainty|sd|±|\+/-)"
)
_SCALED = re.compile(rf"(?:({POWER_OF_TEN})[ *·]*)?(.+?)(?: ?[*·x] ?({POWER_OF_TEN}))?")


@dataclass(frozen=True)
class Heading:
    """`component` is 1, 2, a compound's identifier or empty; `place` is the number that stood beside a name.

    `phase` is empty, liquid, gas, first or second (of two liquids), or dilute.
    """

    quantity: Quantity
    component: str = ""
    phase: str = ""
    place: str = ""
    unit: str = ""
    to_si: Conversion = UNCHANGED


@dataclass(frozen=True)
class Doubt:
    """A column of uncertainties, of one of `of` or else of the column before it, in `unit` or else in its."""

    of: tuple[Heading, ...]
    unit: str
    scale: float
    is_relative: bool
    is_expanded: bool


@functools.lru_cache(4096)
def understood(header: str) -> Heading | Doubt | None:
    for name, unit, scale in _splits(header):
        for heading in named(name):
            if found := in_unit(heading.quantity, unit):
                return replace(heading, unit=unit, to_si=Conversion(found.factor / scale, found.offset))
        if doubt := _doubt(name, unit, scale):
            return doubt
    return None


def guessed(header: str) -> Quantity | None:
    """The quantity that a header names, though its unit is missing or unknown."""
    return next((one.quantity for name, _, _ in _splits(header) for one in named(name)[:1]), None)


def is_label(header: str) -> bool:
    return _folded(header) in vocabulary.LABELS.split()


def in_unit(quantity: Quantity, unit: str) -> Conversion | None:
    if quantity.role == "composition" and not quantity.unit:
        is_by_mole = quantity is vocabulary.MOLE_FRACTION
        own, other = ("mole?", "wt|mass|weight|g")[:: 1 if is_by_mole else -1]
        if re.search(f"(?i){other}", unit):
            return None
        unit = re.sub(rf"(?i)(?:{own})[ .-]*(%|frac\w*)", lambda found: "%" * (found[1] == "%"), unit)
    return conversion(unit, quantity.unit)


def named(name: str) -> list[Heading]:
    """All that a name may mean; its unit decides."""
    folded = re.sub(r"^(measured|experimental)|(exp|exptl|obs)$", "", _folded(name))
    phase = next((word for word in _PHASES if folded.startswith(word) or folded.endswith(word)), "")
    found = [
        Heading(quantity, phase=said)
        for spelling, said in {
            folded.removeprefix(phase).removesuffix(phase): _PHASES.get(phase, ""),
            folded: "",
        }.items()
        for quantity in vocabulary.QUANTITIES
        if spelling in quantity.spellings.split() and (not said or quantity.role == "property")
    ]
    spelled = re.sub(r"(?i)vapour", "vapor", re.sub(r"(?i)(?<=\d)[ _,^]*\(?exp(tl)?\)?$", "", name))
    spelled = re.sub("(?i)^γ|[αβ∞]$", lambda letter: _GREEK[letter[0].casefold()], spelled)
    if parts := _OF_A_COMPONENT.fullmatch(spelled):
        stem = _folded(parts["stem"])
        mark = (parts["before"] or parts["early"] or parts["mark"] or parts["late"] or "").casefold()
        compound, index = parts["name"] or parts["bare"], parts["index"] or ""
        phase = "gas" if stem == "y" else _MARKS.get(mark, "").replace("liquid", "")
        found.append(Heading(_STEMS.get(stem, vocabulary.MOLE_FRACTION), compound or index, phase, index))
    return found


def _doubt(name: str, unit: str, scale: float) -> Doubt | None:
    if not (parts := _UNCERTAINTY.fullmatch(name)):
        return None
    subject = parts["inside"] or parts["after"] or parts["before"]
    if parts["before"] and subject.lower() in ("standard", "expanded"):
        subject = ""
    of = tuple(named(subject)) if subject else ()
    candidates = [one.quantity for one in of] if subject else vocabulary.QUANTITIES
    is_known = unit in ("", "%") or any(in_unit(quantity, unit) for quantity in candidates)
    is_expanded = parts["letter"] == "U" or "expanded" in name.lower()
    return Doubt(of, unit, scale, bool(parts["relative"]), is_expanded) if candidates and is_known else None


def _splits(header: str) -> Iterator[tuple[str, str, float]]:
    """Each way to cut it into a name and a unit, with the factor by which the numbers were multiplied."""
    text = plain(header).lstrip("# ") if len(header) <= MAX_HEADER else ""
    for cut in [*(found.start() for found in islice(re.finditer(r"[/\[(, _%]", text), _MAX_CUTS)), len(text)]:
        if parts := _SCALED.fullmatch(text[:cut].strip()):
            unit = re.sub(r"(?i)^[/, _]*(in )?", "", text[cut:]).replace("_per_", "/").strip()
            if unit[:1] + unit[-1:] in ("()", "[]"):
                unit = unit[1:-1].strip()
            scale = power_of_ten(parts[1] or "1") * power_of_ten(parts[3] or "1")
            for spelling in dict.fromkeys([unit.replace("_", "/"), unit.replace("_", " ")]):
                yield parts[2], spelling, scale


def _folded(name: str) -> str:
    spelled = "".join(_GREEK.get(letter, letter) for letter in name.casefold())
    spelled = spelled.replace("vapour", "vapor").replace("isation", "ization").replace("delta", "d")
    return re.sub(r"[\s_^.,{}-]", "", spelled)
