import pint
import pytest

from tde_client.commands.quantities import UNITS, parse

REGISTRY = pint.UnitRegistry()
IN_PINT = {"C": "degC", "F": "degF", "R": "degR", "bara": "bar", "psia": "psi", "%": "percent"}


@pytest.mark.parametrize(("kind", "unit"), [(kind, unit) for kind in UNITS for unit in UNITS[kind] if unit])
def test_each_unit_agrees_with_pint(kind, unit):
    is_gauge = unit in ("barg", "psig")
    own, si = (
        IN_PINT.get(u, u).replace("m3", "m**3")
        for u in (unit[: -1 if is_gauge else None], next(iter(UNITS[kind])))
    )
    expected = REGISTRY.Quantity(25.0, own).to(si).magnitude + 101325 * is_gauge
    assert parse(f"25{unit}", kind) == [pytest.approx(expected, rel=1e-13)]


def test_lists_and_ranges():
    assert parse("25C", "T") == parse("25 °c", "T") == parse("77degF", "T") == [298.15]
    assert parse("300:400:10", "T") == list(range(300, 401, 10))
    assert parse("0:1:0.1", "fraction")[3::7] == [0.3, 1.0]
    assert (
        parse("20:40:10C", "T")
        == parse("20,30,40C", "T")
        == parse("20C:40C:10K", "T")
        == [293.15, 303.15, 313.15]
    )
    assert parse("320:300:10", "T") == parse("320:295:-10", "T") == [320, 310, 300]
    assert parse("1atm,2bar", "p") == [101325, 2e5]
    assert parse("2C", "T", is_difference=True) == [2]
    assert parse("5J/(mol K)", "s") == [5]
    assert parse("300.00000000000006", "T") == [300.00000000000006]


@pytest.mark.parametrize(
    "text",
    [
        "",
        "warm",
        "25X",
        "1atm",
        "300:400",
        "300:400:0",
        "300:400:-1",
        "0:1e9:1",
        "0:inf:1",
        "25,5C",
        "25C,300,70F",
    ],
)
def test_what_is_unclear_is_refused(text):
    with pytest.raises(ValueError):
        parse(text, "T")


def test_on_the_command_line(tde):
    feed = ("flash", "methanol=0.5", "water=0.5", "--vf", 0, "--json")
    assert tde(*feed, "--p", "1atm").json == tde(*feed, "--p", 101325).json
    found = tde("props", "water", "liquidMassDensity", "--T", "25C", "--p", "1:3:1bar", "--json").json
    assert (found["T"], found["p"]) == ([298.15], [1e5, 2e5, 3e5])
    assert found["value"] == pytest.approx([997.05] * 3, abs=0.2)
    assert "Pa, hPa" in tde(*feed, "--p", "25C").error
    liquid = tde(*feed, "--p", "1atm", "--mass").json["phases"][1]["composition"]
    assert liquid[0] == pytest.approx(18.015 / (18.015 + 32.042), rel=1e-4)
