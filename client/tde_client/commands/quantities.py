"""Numbers on the command line: with units, in lists and in ranges.

A short table rather than pint, whose loading would double the time of a cached answer.
"""

import math
import re

MAX_STATES = 1_000_000

_NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d{1,3})?|[-+]?inf|nan"
_QUANTITY = re.compile(rf"({_NUMBER})\s*(.*)", re.IGNORECASE)
_ENERGIES = {"J/mol": 1.0, "kJ/mol": 1e3, "kJ/kmol": 1.0, "cal/mol": 4.184, "kcal/mol": 4184.0}
_PSI = 6894.757293168362
# The factor to SI, by the kind of quantity. The first is the SI unit.
UNITS: dict[str, dict[str, float]] = {
    "T": {"K": 1.0, "C": 1.0, "F": 5 / 9, "R": 5 / 9},
    "p": {"Pa": 1.0, "hPa": 1e2, "kPa": 1e3, "MPa": 1e6, "GPa": 1e9, "mPa": 1e-3, "mbar": 1e2, "bar": 1e5}
    | {"bara": 1e5, "barg": 1e5, "atm": 101325.0, "torr": 101325 / 760, "mmHg": 133.322387415}
    | {"psi": _PSI, "psia": _PSI, "psig": _PSI},
    "h": _ENERGIES,
    "u": _ENERGIES,
    "s": {f"{unit}/K": factor for unit, factor in _ENERGIES.items()},
    "v": {"m3/mol": 1.0, "m3/kmol": 1e-3, "L/mol": 1e-3, "dm3/mol": 1e-3, "cm3/mol": 1e-6, "mL/mol": 1e-6},
    "fraction": {"": 1.0, "%": 0.01},
}
# Where the unit's own zero lies, in SI. Gauge pressures are above the standard atmosphere.
_ZEROS = {"C": 273.15, "F": 459.67 * 5 / 9, "barg": 101325.0, "psig": 101325.0}


def parse(text: str, kind: str, *, is_difference: bool = False) -> list[float]:
    """In SI units. Raises ValueError with the cause."""
    parts = [[_split(number, kind) for number in part.split(":")] for part in text.split(",")]
    written = [unit for part in parts for _, unit in part]
    named = {unit for unit in written if unit is not None}
    if None in written and len(named) > 1:
        raise ValueError(f"{text!r} has several units, so each number needs its own")
    if None in written and named and len(parts) == 2 and re.fullmatch(r"[-+]?\d+,\d+ ?\D+", text.strip()):
        unit, (first, second) = min(named), (part[0][0] for part in parts)
        raise ValueError(f"{text!r} may have a decimal comma: write a point, or {first}{unit},{second}{unit}")
    # One unit serves the whole list, as in 20,30,40C.
    common = named.pop() if named else next(iter(UNITS[kind]))
    values: list[float] = []
    for part in parts:
        in_si = [
            float(number) * UNITS[kind][own] + _ZEROS.get(own, 0) * (not is_difference and at < 2)
            for at, (number, unit) in enumerate(part)
            for own in [common if unit is None else unit]
        ]
        values += _range(text, *in_si) if len(part) == 3 else in_si
        if len(part) not in (1, 3) or len(values) > MAX_STATES:
            raise ValueError(f"a range is FROM:TO:STEP with up to {MAX_STATES:,} values, not {text!r}")
    # Tidied, so that 25C is 298.15 to the last bit; a plain number keeps all its digits.
    is_plain = all(unit is None for unit in written) and ":" not in text
    return values if is_plain else [float(f"{value:.14g}") for value in values]


def _range(text: str, start: float, end: float, step: float) -> list[float]:
    count = (
        (end - start) / math.copysign(step, end - start) if step and (step > 0 or end < start) else math.nan
    )
    if not 0 <= count < MAX_STATES or not math.isfinite(step):
        raise ValueError(
            f"the step of {text!r} must lead from its start to its end, in under {MAX_STATES:,} steps"
        )
    return [start + at * math.copysign(step, end - start) for at in range(math.floor(count + 1e-9) + 1)]


def _split(text: str, kind: str) -> tuple[str, str | None]:
    found = _QUANTITY.fullmatch(text.strip().replace("−", "-"))
    if not found:
        raise ValueError(f"{text!r} is not a number, perhaps with a unit")
    if not found[2]:
        return found[1], None
    spelled = re.sub(r"(?i)^(°|º|deg)|[\s^]", "", found[2].replace("℃", "C").replace("³", "3"))
    spelled = re.sub(r"(?i)/\(?(k?mol)[*·.]?K\)?$", r"/\1/K", spelled)
    # The exact spelling goes first, for mPa and MPa.
    for unit in [spelled] if spelled in UNITS[kind] else UNITS[kind]:
        if unit and unit.lower() == spelled.lower():
            return found[1], unit
    raise ValueError(f"{found[2]!r} is not one of its units: {', '.join(filter(None, UNITS[kind]))}")
