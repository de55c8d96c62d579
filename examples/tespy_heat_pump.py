"""Solve a propane heat pump that warms water in TESPy, with both fluids from a running server.

python examples/tespy_heat_pump.py [HOST:PORT]
"""

import sys

from tespy.components import Compressor, Condenser, CycleCloser, SimpleHeatExchanger, Sink, Source, Valve
from tespy.connections import Connection
from tespy.networks import Network

import tde_client
from tde_client.adapters.tespy import fluid_engine


def solve_heat_pump(propane_engine: type, water_engine: type) -> Network:
    """Units are SI. Neither pressure of the cycle is given: TESPy finds both."""
    closer, valve = CycleCloser("closer"), Valve("valve")
    evaporator = SimpleHeatExchanger("evaporator", pr=0.98)
    compressor = Compressor("compressor", eta_s=0.75)
    condenser = Condenser("condenser", pr1=0.98, pr2=0.98, ttd_u=5.0, Q=-10e3)

    suction = Connection(evaporator, "out1", compressor, "in1", label="suction")
    suction.set_attr(fluid={"propane": 1}, fluid_engines={"propane": propane_engine}, T=278.15, td_dew=5.0)
    cold_water = Connection(Source("return"), "out1", condenser, "in2", label="cold water")
    cold_water.set_attr(fluid={"water": 1}, fluid_engines={"water": water_engine}, T=308.15, p=2e5)

    network = Network(iterinfo=False)
    network.add_conns(
        suction,
        Connection(compressor, "out1", condenser, "in1", label="discharge"),
        Connection(condenser, "out1", valve, "in1", label="condensate"),
        Connection(valve, "out1", closer, "in1", label="expanded"),
        Connection(closer, "out1", evaporator, "in1", label="evaporator inlet"),
        cold_water,
        Connection(condenser, "out2", Sink("supply"), "in1", label="warm water", T=318.15),
    )
    network.solve("design")
    # TESPy only logs a failure, and keeps the numbers of its last iteration.
    network.assert_convergence()
    return network


def coefficient_of_performance(network: Network) -> float:
    return -network.get_comp("condenser").Q.val_SI / network.get_comp("compressor").P.val_SI


def report(network: Network) -> None:
    print("                 T / K    p / kPa     kg/s     kg/m3")
    for label in ("suction", "discharge", "condensate", "expanded", "cold water", "warm water"):
        c = network.get_conn(label)
        print(
            f"  {label:<12}{c.T.val_SI:8.2f}{c.p.val_SI / 1e3:11.1f}{c.m.val_SI:9.4f}{1 / c.vol.val_SI:10.1f}"
        )
    print(f"  compressor power            {network.get_comp('compressor').P.val_SI:.0f} W")
    print(f"  coefficient of performance  {coefficient_of_performance(network):.3f}")


def main(address: str = "localhost:50051") -> None:
    with tde_client.connect(address) as tde:
        propane, water = tde.package(["propane"]), tde.package(["water"])
        engine = fluid_engine(propane)
        network = solve_heat_pump(engine, fluid_engine(water))
    print(f"A 10 kW heat pump, with propane by {propane.model} and water by {water.model}")
    report(network)
    stamp = engine.stamp
    print(f"Archive version {stamp.version} ({stamp.digest[:12]}), engine {stamp.engine}")


if __name__ == "__main__":
    try:
        main(*sys.argv[1:2])
    except tde_client.Error as error:
        sys.exit(str(error))
