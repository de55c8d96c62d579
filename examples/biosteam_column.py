"""Design a column for ethanol and water in BioSTEAM, on the equilibrium of a running server.

python examples/biosteam_column.py [HOST:PORT]
"""

import sys

import biosteam

import tde_client
from tde_client.adapters.biosteam import Thermo

CHEMICALS = ["Ethanol", "Water"]
PRESSURE = 101325.0


def design_column(thermo: biosteam.Thermo) -> biosteam.BinaryDistillation:
    feed = biosteam.Stream(None, Ethanol=20, Water=80, units="kmol/hr", T=300.0, P=PRESSURE, thermo=thermo)
    column = biosteam.BinaryDistillation(
        None,
        ins=feed,
        LHK=("Ethanol", "Water"),
        y_top=0.70,
        x_bot=0.01,
        k=1.5,  # The reflux, over its minimum.
        P=PRESSURE,
        partial_condenser=False,
        thermo=thermo,
    )
    column.simulate()
    return column


def duty(exchanger: biosteam.HXutility) -> float:
    """What the process takes up, in kW. The exchanger's `Q` also has the utility's losses."""
    return sum(utility.unit_duty for utility in exchanger.heat_utilities) / 3600


def report(column: biosteam.BinaryDistillation) -> None:
    print("               kmol/h    ethanol   T / K")
    for name, stream in zip(("feed", "distillate", "bottoms"), (*column.ins, *column.outs), strict=True):
        print(f"  {name:<12}{stream.F_mol:7.2f}{stream.imol['Ethanol'] / stream.F_mol:11.3f}{stream.T:9.2f}")
    design = column.design_results
    print(f"  reflux ratio        {design['Reflux']:.3f} (minimum {design['Minimum reflux']:.3f})")
    print(f"  theoretical stages  {design['Theoretical stages']}")
    print(f"  reboiler            {duty(column.reboiler):.0f} kW")
    print(f"  condenser           {-duty(column.condenser):.0f} kW")


def main(address: str = "localhost:50051") -> None:
    with tde_client.connect(address) as tde:
        package = tde.package(CHEMICALS, model="nrtl")
        thermo = Thermo(package, CHEMICALS)
        biosteam.settings.set_thermo(thermo)
        column = design_column(thermo)
    print(f"Ethanol + water at {PRESSURE:.0f} Pa, by {package.model} (basis: {package.pairs[0, 1]})")
    report(column)
    stamp = thermo.stamp
    print(f"Archive version {stamp.version} ({stamp.digest[:12]}), engine {stamp.engine}")


if __name__ == "__main__":
    try:
        main(*sys.argv[1:2])
    except tde_client.Error as error:
        sys.exit(str(error))
