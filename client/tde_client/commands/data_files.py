"""The options that describe a file of measurements, and examples of such files."""

from pathlib import Path
from typing import Any

import click

from tde_api.v1 import data_pb2
from tde_client.commands import options
from tde_client.commands.output import show
from tde_client.errors import InvalidInput
from tde_client.files import read_up_to, write_whole

_MAX_BYTES = 64 * 2**20

_OPTIONS = (
    click.argument("path", metavar="FILE", type=click.Path(path_type=Path, allow_dash=True)),
    click.argument("second", required=False, metavar=""),
    click.option(
        "--compound",
        "compounds",
        multiple=True,
        metavar="COMPOUND|FILE.mol",
        help="What the table is about. Twice for a pair: x1 is the first.",
    ),
    click.option("--name", "names", multiple=True, help="A name for a --compound that the archive lacks."),
    click.option(
        "--kind", default="", metavar="vle|lle|sle", help="The equilibrium, if the columns do not show it."
    ),
    click.option("--solid", default="", metavar="COMPOUND", help="The compound that crystallises."),
    click.option("--phase", default="", help="liquid (the default), gas, crystal or ideal-gas."),
    options.number("--T", "temperature", "T", "The temperature of all rows, such as 25C."),
    options.number("--p", "pressure", "p", "The pressure of all rows, such as 1atm."),
    click.option(
        "--column",
        "columns",
        multiple=True,
        metavar="COLUMN=HEADER",
        help="Read a column as if it had this header, such as B=p/kPa, or B=ignore.",
    ),
    click.option("--decimal", default="", metavar="point|comma", help="The decimal mark."),
    click.option(
        "--coverage", type=float, help="The coverage factor of the file's uncertainties: 2 for 95 %."
    ),
    click.option("--encoding", default="", help="Such as cp1251, if it is not found."),
    click.option("--sheet", default="", help="The sheet of a workbook."),
    click.option("--source", default="", help="What reports should cite the data as."),
)

# The numbers are made up, though near the truth.
_TEMPLATES = {
    "pure": """# compound: 1-hexanol
T/K,psat/kPa,u(psat)/kPa,density/(kg/m3),viscosity/(mPa s)
298.15,,,815.3(2),4.58(5)
323.15,0.67,0.01,797.1(2),2.27(3)
373.15,11.35,0.05,,
403.15,39.9,0.2,,
""",
    "vle": """# compound: ethanol
# compound: water
T/K,p/kPa,u(p)/kPa,x1,y1
359.6,101.3,0.2,0.10,0.441
354.7,101.3,0.2,0.30,0.581
352.9,101.3,0.2,0.50,0.655
351.8,101.3,0.2,0.70,0.754
351.3,101.3,0.2,0.90,0.898
""",
    "lle": """# compound: 1-butanol
# compound: water
t/C,w1',w1''
25,0.797(3),0.074(1)
40,0.785(3),0.066(1)
60,0.763(3),0.065(1)
""",
    "sle": """# compound: naphthalene
# compound: toluene
# solid: naphthalene
T/K,x1,u(x1)
283.15,0.198,0.002
298.15,0.292,0.003
313.15,0.425,0.004
""",
    "mixture": """# compound: ethanol
# compound: water
# T = 298.15 K
x1,HE/(J/mol),u(HE),density/(kg/m3)
0.1,-712,5,963.3(2)
0.3,-645,5,904.9(2)
0.5,-405,5,859.0(2)
0.7,-280,5,824.6(2)
0.9,-140,5,797.4(2)
""",
}


def file_options(command: options.Command) -> options.Command:
    for option in reversed(_OPTIONS):
        command = option(command)
    return command


def data_file(
    path: Path, second: str | None, compounds: tuple[str, ...], columns: tuple[str, ...], **given: Any
) -> data_pb2.DataFile:
    """From the values of `file_options`."""
    # One --compound may be followed by both.
    if second is not None:
        if len(compounds) != 1:
            raise InvalidInput(
                f"give one file at a time, and each compound with --compound; {second!r} is left over"
            )
        compounds += (second,)
    file = data_pb2.DataFile(content=read_up_to(path, _MAX_BYTES), name=_name(path), **given)
    for column in columns:
        key, is_pair, header = column.partition("=")
        if not is_pair:
            raise InvalidInput(f"--column is COLUMN=HEADER, such as B=p/kPa, not {column!r}")
        file.columns[key] = header
    for identifier in compounds:
        if identifier.lower().endswith((".mol", ".sdf")):
            drawing = Path(identifier)
            # An empty file must not pass for none.
            file.compounds.add(identifier=_name(drawing), mol_file=read_up_to(drawing, _MAX_BYTES) or b"\n")
        else:
            file.compounds.add(identifier=identifier)
    return file


def _name(path: Path) -> str:
    return "standard input" if str(path) == "-" else path.name.encode(errors="replace").decode()


@click.command()
@click.argument("kind", type=click.Choice(list(_TEMPLATES), case_sensitive=False), default="vle")
@click.option("-o", "--output", type=click.Path(path_type=Path), help="The CSV file to write.")
@options.common
def template(common: options.Common, kind: str, output: Path | None) -> None:
    """Write an example of a table, with made-up numbers."""
    if output is None:
        show(common.as_json, {"content": _TEMPLATES[kind]}, _TEMPLATES[kind].splitlines())
        return
    if output.suffix.lower() in (".xlsx", ".xls", ".xml"):
        raise InvalidInput("the example is CSV, which spreadsheets open too: let its name end in .csv")
    if output.exists():
        raise InvalidInput(f"{output} exists; choose another name")
    write_whole(output, _TEMPLATES[kind])
    show(common.as_json, {"file": str(output)}, [f"Wrote {output}."])
