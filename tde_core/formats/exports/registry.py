"""The formats on offer. A new one is a function and a line here."""

from collections.abc import Callable

import numpy as np

from tde_core.formats.exports import cantera, coolprop, helmholtz, interactions, tables, thermoml
from tde_core.formats.exports.job import Job
from tde_core.streams.properties import identifier

WRITERS: dict[str, Callable[[Job], bytes]] = {
    "thermoml": thermoml.write,
    "csv": tables.write_csv,
    "xlsx": tables.write_xlsx,
    "cantera": cantera.write,
    "coolprop": coolprop.write,
    "teqp": helmholtz.write_teqp,
    "feos": helmholtz.write_feos,
    "thermo": interactions.write_thermo,
    "aspen": interactions.write_aspen,
    "chemsep": interactions.write_chemsep,
}


def export(name: str, job: Job) -> bytes:
    # A state without an answer is NaN, and each format leaves it out or says so.
    with np.errstate(all="ignore"):
        return WRITERS[identifier(name, WRITERS, "format")](job)
