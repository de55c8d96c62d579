"""The quantities that a table may hold, and what people call them. A new one is a line here."""

from dataclasses import dataclass
from typing import Literal

Role = Literal["state", "composition", "property", "excess", "constant"]

BOILING, MELTING = ("Liquid", "Gas"), ("Crystal", "Liquid", "Air at 1 atmosphere")


@dataclass(frozen=True)
class Quantity:
    """`name` is ThermoML's. `spellings` are in lower case, without spaces, with Greek letters in words.

    `phases` are those of a quantity that belongs to a boundary. `molar` names what one per mass is stored as.
    """

    name: str
    unit: str
    role: Role
    spellings: str
    example: str
    phases: tuple[str, ...] = ()
    is_signed: bool = False
    molar: "Quantity | None" = None


def _per_mass(molar: Quantity, name: str) -> Quantity:
    unit = molar.unit.replace("mol", "kg")
    return Quantity(name, unit, molar.role, molar.spellings, molar.example, molar.phases, molar=molar)


TEMPERATURE = Quantity("Temperature", "K", "state", "t temp temperature theta", "K")
PRESSURE = Quantity("Pressure", "Pa", "state", "p pres press pressure totalpressure ptotal", "kPa")
BOILING_POINT = Quantity(
    "Normal boiling temperature",
    "K",
    "constant",
    "tb tbp tboil tsat boilingpoint boilingtemperature normalboilingpoint bubblepoint bubbletemperature",
    "K",
    BOILING,
)
VAPOR_PRESSURE = Quantity(
    "Vapor or sublimation pressure",
    "Pa",
    "property",
    "psat ps pvap pv vaporpressure saturationpressure bubblepressure",
    "kPa",
    BOILING,
)
SUBLIMATION_PRESSURE = Quantity(
    VAPOR_PRESSURE.name, "Pa", "property", "psub sublimationpressure", "Pa", ("Crystal", "Gas")
)
MOLE_FRACTION = Quantity("Mole fraction", "", "composition", "x y molefraction molfraction molefrac", "")
MASS_FRACTION = Quantity("Mass fraction", "", "composition", "w massfraction weightfraction massfrac", "")
MOLALITY = Quantity("Molality", "mol/kg", "composition", "m b molality", "(mol/kg)")
ACTIVITY_COEFFICIENT = Quantity("Activity coefficient", "", "excess", "gamma activitycoefficient", "")
DENSITY = Quantity("Mass density", "kg/m3", "property", "rho d dens density massdensity", "(kg/m3)")
VISCOSITY = Quantity("Viscosity", "Pa*s", "property", "eta mu visc viscosity dynamicviscosity", "(mPa s)")
_HEAT_CAPACITY = Quantity(
    "Molar heat capacity at constant pressure",
    "J/K/mol",
    "property",
    "cp cpm heatcapacity molarheatcapacity isobaricheatcapacity specificheat specificheatcapacity",
    "(J/(mol K))",
)
_GAS_HEAT_CAPACITY = Quantity(
    _HEAT_CAPACITY.name, "J/K/mol", "property", "cp0 cpig idealgasheatcapacity", "(J/(mol K))", ("Ideal gas",)
)
_VAPORIZATION = Quantity(
    "Molar enthalpy of vaporization or sublimation",
    "J/mol",
    "property",
    "hvap dhvap dvaph dvaphm enthalpyofvaporization heatofvaporization",
    "(kJ/mol)",
    BOILING,
)
_FUSION = Quantity(
    "Molar enthalpy of transition or fusion",
    "J/mol",
    "constant",
    "hfus dhfus dfush dfushm enthalpyoffusion heatoffusion",
    "(kJ/mol)",
    MELTING,
)

# These name a component.
OF_A_COMPONENT = (MOLE_FRACTION, MASS_FRACTION, MOLALITY, ACTIVITY_COEFFICIENT)
QUANTITIES = (
    *(TEMPERATURE, PRESSURE, BOILING_POINT, VAPOR_PRESSURE, SUBLIMATION_PRESSURE, DENSITY, VISCOSITY),
    *(_HEAT_CAPACITY, _GAS_HEAT_CAPACITY, _VAPORIZATION, _FUSION),
    _per_mass(_HEAT_CAPACITY, "Specific heat capacity"),
    _per_mass(_GAS_HEAT_CAPACITY, "Specific heat capacity"),
    _per_mass(_VAPORIZATION, "Specific enthalpy of vaporization"),
    _per_mass(_FUSION, "Specific enthalpy of fusion"),
    Quantity("Amount density", "mol/m3", "property", "rho rhom density molardensity", "(mol/m3)"),
    Quantity("Molar volume", "m3/mol", "property", "v vm molarvolume", "(cm3/mol)"),
    Quantity("Specific volume", "m3/kg", "property", "v specificvolume", "(m3/kg)"),
    Quantity("Kinematic viscosity", "m2/s", "property", "nu viscosity kinematicviscosity", "(mm2/s)"),
    Quantity("Thermal conductivity", "W/m/K", "property", "lambda k kappa thermalconductivity", "(W/(m K))"),
    Quantity(
        "Surface tension liquid-gas", "N/m", "property", "sigma gamma surfacetension", "(mN/m)", BOILING
    ),
    Quantity("Speed of sound", "m/s", "property", "u c w speedofsound soundspeed soundvelocity", "(m/s)"),
    Quantity("Refractive index (Na D-line)", "", "property", "nd refractiveindex", ""),
    Quantity(
        "2nd virial coefficient",
        "m3/mol",
        "property",
        "b secondvirialcoefficient",
        "(cm3/mol)",
        ("Gas",),
        True,
    ),
    Quantity(
        _VAPORIZATION.name,
        "J/mol",
        "property",
        "hsub dhsub dsubh dsubhm enthalpyofsublimation heatofsublimation",
        "(kJ/mol)",
        ("Crystal", "Gas"),
    ),
    Quantity(
        "Excess molar enthalpy (molar enthalpy of mixing)",
        "J/mol",
        "excess",
        "he hme hem hex hmix dhmix dmixh excessenthalpy excessmolarenthalpy enthalpyofmixing heatofmixing",
        "(J/mol)",
        is_signed=True,
    ),
    Quantity(
        "Excess molar volume",
        "m3/mol",
        "excess",
        "ve vme vem vex excessvolume excessmolarvolume",
        "(cm3/mol)",
        is_signed=True,
    ),
    Quantity("Critical temperature", "K", "constant", "tc tcrit criticaltemperature", "K", BOILING),
    Quantity("Critical pressure", "Pa", "constant", "pc pcrit criticalpressure", "MPa", BOILING),
    Quantity("Critical density", "kg/m3", "constant", "rhoc criticaldensity", "(kg/m3)", BOILING),
    Quantity("Critical molar volume", "m3/mol", "constant", "vc criticalvolume", "(cm3/mol)", BOILING),
    Quantity(
        "Normal melting temperature",
        "K",
        "constant",
        "tm tfus meltingpoint meltingtemperature freezingpoint normalfreezingpoint",
        "K",
        MELTING,
    ),
)
# Columns that only label their rows.
LABELS = (
    "# no nr number id index idx point row run sample date time operator note notes comment comments remark"
    " remarks method ref reference source ignore"
)
