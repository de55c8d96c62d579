"""The ThermoML quantities that each property is read from, and how far to believe their uncertainties."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Quantity:
    """`forms` maps a ThermoML name to (m, n), where the property is (molar mass)ᵐ × (that quantity)ⁿ.

    `default` and `floor` are relative expanded uncertainties. `unstated` is the relative standard error that
    a laboratory has beyond what it states. `sensitivity` is a typical |d ln(value)/d ln T|.
    """

    forms: dict[str, tuple[int, int]]
    default: float
    floor: float
    unstated: float = 0.0
    sensitivity: float = 0.0
    is_signed: bool = False


def _named(*names: str) -> dict[str, tuple[int, int]]:
    return dict.fromkeys(names, (0, 1))


MELTS, LIQUID = frozenset({"Crystal", "Crystal 1"}), frozenset({"Liquid"})
HIGHEST_SOLID_TRANSITION = (frozenset({"Crystal 1"}), frozenset({"Crystal 2"}))

SATURATION_PRESSURE = "Vapor or sublimation pressure"
COMPRESSIBILITY_FACTOR = "Compressibility factor"
_VAPORIZATION = "Molar enthalpy of vaporization or sublimation"
_TRANSITION = "Molar enthalpy of transition or fusion"
_SURFACE_TENSION = "Surface tension liquid-gas"
# These belong to a boundary, whichever of its phases a file names.
OF_BOTH_PHASES = frozenset({SATURATION_PRESSURE, _VAPORIZATION, _TRANSITION, _SURFACE_TENSION})

TRANSITION_TEMPERATURE = Quantity(
    _named("Normal melting temperature", "Triple point temperature"), 0.005, 2e-4, 0.001
)
TRANSITION_ENTHALPY = Quantity(_named(_TRANSITION), 0.05, 0.005, 0.015)
CRYOSCOPIC_CONSTANT = Quantity(_named("Cryoscopic constant (mole fraction scale)"), 0.05, 0.01)
TRIPLE_POINT_PRESSURE = Quantity(_named(SATURATION_PRESSURE), 0.05, 0.005)
CRITICAL_TEMPERATURE = Quantity(_named("Critical temperature"), 0.005, 3e-4, 3e-4)
CRITICAL_PRESSURE = Quantity(_named("Critical pressure"), 0.05, 0.003, 0.003)
CRITICAL_VOLUME = Quantity(
    {"Critical molar volume": (0, 1), "Critical density": (1, -1), "Critical specific volume": (1, 1)},
    0.06,
    0.01,
    0.005,
)
CRITICAL_COMPRESSIBILITY = Quantity(_named("Critical compressibility factor"), 0.06, 0.01)

# Read by `PureData.saturation_pressure`, since its uncertainty depends on its size.
PRESSURE, SUBLIMATION = Quantity({}, 0.02, 0.01, 0.006), Quantity({}, 0.05, 0.005, 0.04)
DENSITY = Quantity(
    {
        "Mass density": (0, 1),
        "Specific volume": (0, -1),
        "Amount density": (1, 1),
        "Molar volume": (1, -1),
        COMPRESSIBILITY_FACTOR: (1, -1),
    },
    0.003,
    3e-4,
    4e-4,
    0.3,
)
SECOND_VIRIAL = Quantity(_named("2nd virial coefficient"), 0.05, 0.01, 0.01, 2.0, is_signed=True)
THIRD_VIRIAL = Quantity(_named("3rd virial coefficient"), 0.3, 0.05, 0.02, 2.0, is_signed=True)

# Some files call the enthalpy of a transition to the gas just that.
VAPORIZATION_ENTHALPY = Quantity(_named(_VAPORIZATION, _TRANSITION), 0.03, 0.003, 0.005, 0.5)
HEAT_CAPACITY, SATURATION_HEAT_CAPACITY = (
    Quantity(
        {f"Molar heat capacity at {path}": (0, 1), f"Specific heat capacity at {path}": (1, 1)},
        0.03,
        0.003,
        0.005,
        0.7,
    )
    for path in ("constant pressure", "saturation pressure")
)
SPEED_OF_SOUND = Quantity(_named("Speed of sound"), 0.005, 5e-4, 8e-4, 0.9)

VISCOSITY = Quantity({"Viscosity": (0, 1), "Fluidity": (0, -1)}, 0.05, 0.01, 0.015, 6.0)
KINEMATIC_VISCOSITY = Quantity(_named("Kinematic viscosity"), 0.05, 0.01, 0.015, 6.0)
THERMAL_CONDUCTIVITY = Quantity(_named("Thermal conductivity"), 0.05, 0.01, 0.01, 0.6)
SURFACE_TENSION = Quantity(_named(_SURFACE_TENSION), 0.02, 0.005, 0.008, 1.2)
REFRACTIVE_INDEX = Quantity(_named("Refractive index (Na D-line)"), 0.001, 2e-4, 3e-4, 0.1)
