"""What an engineer does with the pages, in Chromium."""

import csv
import re

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI
from playwright.sync_api import expect

import made_measurements
import running
import tde_core

PAIR = "c=methanol&c=water"
MARKUP = "=1+1 <script>alert(1)</script> $x_$;=2"


def number(text):
    return float(text.split("±")[0].replace("−", "-"))


def click(tab, name, role="link"):
    tab.get_by_role(role, name=name, exact=True).first.click()


def row(tab, table, heading):
    return tab.locator(f"table.{table} tr", has=tab.get_by_role("rowheader", name=heading, exact=True))


def assert_readable(tab):
    """Nothing sticks out of the window, and in no chart is a label cut off or laid over another."""
    assert tab.evaluate("document.documentElement.scrollWidth <= innerWidth")
    faults = tab.evaluate(
        """[...document.querySelectorAll('svg')].flatMap(svg => {
            const frame = svg.getBoundingClientRect();
            const boxes = [...svg.querySelectorAll('text')].map(t => [t.textContent, t.getBoundingClientRect()]);
            const meet = (a, b) => a.left + 2 < b.right && b.left + 2 < a.right
                && a.top + 3 < b.bottom && b.top + 3 < a.bottom;
            return boxes.filter(([, a], i) => a.left < frame.left - 2 || a.right > frame.right + 2
                || a.top < frame.top - 2 || boxes.slice(0, i).some(([, b]) => meet(a, b))).map(([text]) => text);
        })"""
    )
    assert tab.locator("svg").count() > 0 and faults == []


def test_from_a_search_to_a_table_of_values(tab):
    tab.goto("/")
    tab.get_by_label("Substructure").fill("C(")
    click(tab, "Search", "button")
    expect(tab.locator("#error-substructure")).to_contain_text("neither SMILES nor SMARTS")
    tab.get_by_label("Substructure").fill("[OH]")
    tab.get_by_label("Formula").fill("CH4O")
    click(tab, "Search", "button")
    click(tab, "methanol")
    expect(tab.get_by_alt_text("The structure of methanol")).to_be_visible()
    critical = row(tab, "constants", "Critical temperature").locator("td").first.inner_text()
    assert number(critical) == pytest.approx(PropsSI("Tcrit", "Methanol"), abs=0.01)
    assert_readable(tab)

    click(tab, "Vapor pressure")
    expect(tab.locator("svg")).to_contain_text("Vapor pressure / kPa")
    assert_readable(tab)
    tab.get_by_label("Temperatures / K").fill("300,5")
    click(tab, "Calculate", "button")
    expect(tab.locator("#error-T")).to_contain_text("decimal point")
    tab.get_by_label("Temperatures / K").fill("25 °C; 340:350:10; 900")
    click(tab, "Calculate", "button")
    expect(tab.locator("table.values")).to_contain_text("out of range")
    true = PropsSI("P", "T", np.array([298.15, 340, 350]), "Q", 0, "Methanol")
    cells = tab.locator("table.values td:nth-child(2)").all_inner_texts()
    assert list(map(number, cells[:3])) == pytest.approx(true / 1000, rel=2e-4)
    with tab.expect_download() as download:
        click(tab, "Download the table (CSV)")
    rows = list(csv.DictReader(download.value.path().read_text("utf-8-sig").splitlines()))
    assert [float(one["vaporPressure (Pa)"]) for one in rows[:3]] == pytest.approx(true, rel=1e-4)
    assert (rows[3]["vaporPressure (Pa)"], rows[3]["remark"], rows[3]["version"]) == (
        "",
        "out of range",
        "q2",
    )

    click(tab, "Consistency")
    expect(tab.locator("svg")).to_have_count(7)
    assert_readable(tab)


def test_a_pair_in_two_versions(tab):
    tab.goto(f"/pair?{PAIR}&hold=p")
    expect(tab.get_by_role("heading", name="Boiling at 101.325 kPa")).to_be_visible()
    click(tab, "p-x-y")
    click(tab, "323.15 K")
    expect(tab.get_by_role("heading", name="Boiling at 323.15 K")).to_be_visible()
    assert "Author4 2020 doi:10.0000/made.4" in tab.locator("svg title").all_text_contents()
    assert_readable(tab)

    click(tab, "Model and evidence")
    expect(tab.locator("table.sets").first).to_contain_text("Herington")
    expect(tab.get_by_role("link", name="Author3 2020")).to_have_count(0)
    tab.locator("#version summary").click()
    click(tab, "q1")
    expect(tab.locator("tr.rejected", has_text="Author3 2020")).to_contain_text("other component")
    expect(tab.get_by_role("link", name="Author4 2020")).to_have_count(0)
    click(tab, "Permanent link")
    assert re.search("at=[0-9a-f]{64}%2Fnone", tab.url)

    click(tab, "Models side by side")
    expect(tab.locator("table.rivals")).to_contain_text("UNIFAC Dortmund")
    expect(tab.locator("#version summary")).to_have_text("Version q1 (pinned)")
    at_dilution = tab.locator("table.rivals tr", has_text="Margules").locator("td").all_inner_texts()[2:4]
    assert np.log(list(map(number, at_dilution))) == pytest.approx([1.0, 0.7], abs=0.08)
    assert_readable(tab)

    click(tab, "Versions")
    tab.get_by_label("Compounds, one on each line").fill("methanol\nwater")
    click(tab, "Compare", "button")
    expect(tab.locator("tr", has_text="10.0000/made.3").last).to_contain_text("removed")
    expect(tab.locator("tr", has_text="10.0000/made.4").last).to_contain_text("added")


def test_a_stream_and_its_budget(tab):
    p, y = made_measurements.true_bubble(313.15, 0.25)
    tab.goto("/stream")
    for at, (name, amount) in enumerate([("methanl", "8.0105"), ("water", "13.5113")], start=1):
        tab.get_by_label(f"Compound {at}").fill(name)
        tab.get_by_label(f"Amount {at}").fill(amount)
    tab.get_by_label("Amounts by").select_option("mass")
    tab.get_by_label("Temperature / K", exact=True).fill("40 °C")
    click(tab, "Calculate", "button")
    expect(tab.locator("#error-c0")).to_contain_text("did you mean 'methanol'")
    expect(tab.locator("#error-state")).to_contain_text("two")
    tab.get_by_label("Compound 1").fill("methanol")
    tab.get_by_label("Vapor fraction").fill("0")
    tab.get_by_label("± of the temperature").fill("0.2")
    click(tab, "Calculate", "button")
    assert number(row(tab, "state", "Pressure / kPa").locator("td").inner_text()) == pytest.approx(
        p / 1e3, 0.01
    )
    vapor, liquid = row(tab, "phases", "Mole fraction of methanol").locator("td.n").all_inner_texts()
    assert (number(vapor), number(liquid)) == (pytest.approx(y, abs=0.01), pytest.approx(0.25, abs=1e-4))
    shares = tab.locator("table.budget td:last-child").all_inner_texts()
    assert sum(float(text[:-1]) for text in shares) == pytest.approx(100, abs=0.3)
    # Clausius and Clapeyron: about 4.9 % for each kelvin.
    of_T = tab.locator("table.budget tr", has_text="the temperature given").locator("td").nth(1).inner_text()
    assert number(of_T) == pytest.approx(0.2 * 0.049 * p / 1e3, rel=0.1)
    tab.locator("table.budget").get_by_role("link", name="methanol + water").click()
    expect(tab.get_by_role("heading", name="Special points")).to_be_visible()


def test_adding_rejecting_and_restoring_data(tab, tmp_path):
    T = np.arange(280.0, 345, 5)
    density = 818.9 - 0.72 * (T - 293.15) - 0.0006 * (T - 293.15) ** 2 + 9 * (T == 310)
    table = tmp_path / "lab.csv"
    table.write_text(
        "T/K,density/(kg/m3)\n" + "".join(f"{t},{d:.2f}\n" for t, d in zip(T, density, strict=True))
    )
    tab.goto("/data")
    tab.get_by_label("ThermoML, CSV").set_input_files(table)
    click(tab, "Add", "button")
    expect(tab.locator("#error-file")).to_contain_text("compound")
    tab.get_by_label("ThermoML, CSV").set_input_files(table)
    tab.get_by_label("its compounds").fill("1-hexanol")
    tab.get_by_label("Cite it as").fill(MARKUP)
    tab.get_by_label("Phase").select_option("liquid")
    click(tab, "Add", "button")
    try:
        click(tab, "See the effect")
        expect(row(tab, "moves", "Liquid density / (kg/m³)")).to_contain_text("experimental")
        click(tab, "After")
        click(tab, "Liquid density")
        expect(tab.locator(".legend")).to_contain_text(MARKUP)
        assert any(
            MARKUP in tip and "far from" in tip for tip in tab.locator("svg title").all_text_contents()
        )
        with tab.expect_download() as download:
            click(tab, "Download the points (CSV)")
        rows = csv.DictReader(download.value.path().read_text("utf-8-sig").splitlines())
        as_text = MARKUP.replace("=", "'=")
        own = {float(one["T (K)"]): one["rejected"] for one in rows if one["source"].startswith(as_text)}
        assert own == {t: "far from the other data" * (t == 310) for t in T.tolist()}

        tab.goto("/data/sets?c=1-hexanol&q=alert")
        tab.locator("table code").click()
        click(tab, "Reject the ticked points", "button")
        expect(tab.locator("#error-point")).to_be_visible()
        tab.get_by_label("13", exact=True).check()
        click(tab, "Reject the ticked points", "button")
        expect(tab.locator("table.moves")).to_contain_text("Liquid density")
        tab.goto("/compound/points?c=1-hexanol&property=liquidMassDensity")
        expect(tab.locator("tr.rejected", has_text="by the user").locator("td").first).to_have_text("340")
        tab.goto("/data/sets?c=1-hexanol&q=alert")
        click(tab, "Restore", "button")
        click(tab, "Back to the data set")
        expect(tab.locator("tr.rejected")).to_have_count(0)
    finally:
        tab.goto("/data")
        while tab.get_by_role("button", name="Undo").count():
            with tab.expect_navigation():
                click(tab, "Undo", "button")
    expect(tab.locator("footer")).to_contain_text("no user data")


def test_the_control_centre_of_a_pair(tab):
    tab.goto(f"/pair/fit?{PAIR}")
    tab.get_by_label("Vapor-liquid equilibrium").fill("-1")
    click(tab, "Fit", "button")
    expect(tab.locator("#error-vaporLiquidEquilibrium")).to_contain_text("from 0 to 100")
    tab.get_by_label("Vapor-liquid equilibrium").fill("1")
    tab.get_by_label("Margules").check()
    click(tab, "Fit", "button")
    with tab.expect_download() as download:
        click(tab, "Download Margules as a frozen package")
    assert number(row(tab, "adequacy", "Pressure").locator("b").last.inner_text()) < 1
    flash = tde_core.load_package(download.value.path()).flash(z=[0.25, 0.75], T=313.15, vapor_fraction=0.0)
    assert flash.p == pytest.approx(made_measurements.true_bubble(313.15, 0.25)[0], rel=0.01)

    tab.get_by_label("Vapor-liquid equilibrium").fill("0")
    click(tab, "Refit", "button")
    expect(row(tab, "adequacy", "Basis")).to_contain_text("predicted")


def test_stopping_an_equation_of_state(tab):
    tab.goto("/compound/fit?c=methanol")
    tab.get_by_label("search globally").check()
    click(tab, "Fit", "button")
    expect(tab.get_by_role("status")).to_contain_text(re.compile("rejected points|globally"))
    expect(row(tab, "adequacy", "Vapor pressure").locator("b")).to_be_visible()
    click(tab, "Stop", "button")
    expect(tab.get_by_role("status")).to_contain_text("Stopped")
    assert_readable(tab)
    with tab.expect_download() as download:
        click(tab, "Download it as a frozen package")
    flash = tde_core.load_package(download.value.path()).flash(z=[1.0], T=350.0, vapor_fraction=0.0)
    assert flash.p == pytest.approx(PropsSI("P", "T", 350, "Q", 0, "Methanol"), rel=0.02)


def test_ranking_solvents(tab):
    tab.goto("/solvents")
    tab.get_by_label("Solute").fill("naphthalene")
    tab.get_by_label("List at most").fill("2")
    tab.get_by_text("Limits and classes").click()
    tab.get_by_label("Normal boiling point, least").fill("100 °C")
    tab.locator("[name=include][value=nitrile]").check()
    # The work outlasts the first answer, and its progress must reload at an anchor too.
    tab.locator("main form").evaluate("form => form.action += '#anchor'")
    click(tab, "Rank", "button")
    expect(tab.locator("table.ranking tbody tr")).to_have_count(2)
    first, second = (
        float(t.split()[0]) for t in tab.locator("table.ranking td:nth-child(3)").all_inner_texts()
    )
    assert 0.5 > first >= second > 0.05
    boiling = re.findall(r"boiling point ([\d.]+)", tab.locator("table.ranking").inner_text())
    assert boiling and min(map(float, boiling)) >= 373.15


@pytest.mark.parametrize("compounds", [["water"], ["methanol", "water"]])
def test_a_report_stands_alone(tab, site, tmp_path, compounds):
    file, address = tmp_path / "report.html", site.process.address
    outcome = running.run(
        site.home, "tde", "evaluate", *compounds, "--at", "q1", "--server", address, "--report", file
    )
    assert outcome.code == 0, outcome.err
    tab.goto(file.as_uri())
    expect(tab.locator("header")).to_contain_text("Archive version q1")
    expect(tab.locator("main")).to_contain_text("Author3" if compounds[1:] else "Waring's function")
    targets = tab.locator("a").evaluate_all("links => links.map(link => link.getAttribute('href'))")
    anchors = {f"#{name}" for name in tab.locator("[id]").evaluate_all("all => all.map(one => one.id)")}
    assert [one for one in targets if one not in anchors and not one.startswith("https://doi.org/")] == []
    assert tab.locator("form").count() == 0
    assert_readable(tab)
