"""On the real papers: the examples of the ThermoData Engine papers, and the archive's known errors."""

import numpy as np
import pytest

from tde_core.archive.store import Archive
from tde_core.evaluation.binary import binodal, compositions, on_demand
from tde_core.evaluation.binary.consistency import SWAPPED, WRONG_ENDS
from tde_core.evaluation.binary.pair_data import MISNAMED
from tde_core.evaluation.binary.series import MIRRORED
from tde_core.evaluation.cache import ModelCache
from tde_core.evaluation.evaluator import Evaluator
from tde_core.streams import pairs
from tde_core.streams.diagrams import Diagrams
from tde_core.streams.flashing import flash
from tde_core.streams.package import assemble


@pytest.fixture(scope="module")
def papers(papers_home, tmp_path_factory):
    archive = Archive(papers_home)
    with np.errstate(all="ignore"):
        yield Evaluator(archive.snapshot(), ModelCache(tmp_path_factory.mktemp("papers-cache")))
    archive.close()


def boiling(papers, names, x):
    x = np.array(x)
    given = {"p": 0 * x + 101325, "vapor_fraction": 0 * x}
    return flash(assemble(papers, names, "auto"), np.column_stack([x, 1 - x]), given)


def reports(papers, doi, name):
    """The fates of one paper's tables of a property, on all its pairs."""
    systems = {tuple(sorted(record.content.compounds)) for record in papers.snapshot.paper(doi)[1:]}
    fits = [
        on_demand.pair_properties(papers, *map(papers.pure, keys))
        for keys in sorted(systems)
        if len(keys) == 2
    ]
    return [one for fit in fits if name in fit for one in fit[name].sets if one.doi == doi]


def test_water_and_ethanol(papers):
    found = boiling(papers, ["water", "ethanol"], [0.5])
    assert (found.T[0], found.basis) == (pytest.approx(353.0, abs=0.4), "experimental")
    (point,) = Diagrams(pairs.evaluate(papers, ["water", "ethanol"])).isobar(101325.0).points
    assert (point.T, point.x[0]) == (pytest.approx(351.3, abs=0.15), pytest.approx(0.89, abs=0.015))


def test_water_and_acetic_acid_have_no_azeotrope_and_need_the_dimers(papers):
    x = [0.1, 0.3, 0.5, 0.7, 0.9, 0.98]
    found = boiling(papers, ["water", "acetic acid"], x)
    assert (found.y[:, 0] > x).all()
    assert (found.T[2], found.y[2, 0]) == (pytest.approx(377.3, abs=0.8), pytest.approx(0.635, abs=0.025))
    dimers, plain = (
        pairs.evaluate(papers, ["water", "acetic acid"], "nrtl", gas).fitted for gas in ("", "virial")
    )
    with_dimers, without = (
        np.median([one.deviation for one in fit.sets if one.quantity == "vaporComposition"])
        for fit in (dimers, plain)
    )
    assert with_dimers < 0.7 * without


@pytest.mark.parametrize(
    ("names", "kind", "T", "tolerance"),
    [
        (("water", "1-butanol"), "heteroazeotrope", 365.8, 0.5),
        (("water", "toluene"), "heteroazeotrope", 357.3, 0.5),
        (("methanol", "cyclohexane"), "upperConsolute", 318.8, 8),
        (("1-propanol", "p-xylene"), "azeotrope", 370.0, 1.0),
        (("benzene", "naphthalene"), "eutectic", 269.7, 1.0),
    ],
)
def test_special_points(papers, names, kind, T, tolerance):
    diagrams = Diagrams(pairs.evaluate(papers, names))
    found = [*diagrams.isobar(101325.0).points, *diagrams.condensed().points]
    assert [point.T for point in found if point.kind == kind] == [pytest.approx(T, abs=tolerance)]


@pytest.mark.parametrize("names", [("p-xylene", "hexane"), ("pyridine", "toluene")])
def test_a_ternary_entered_as_a_pair_does_not_split_it(papers, names):
    assert binodal.gap_counts(pairs.evaluate(papers, names).phases, np.array([298.15])) == 0


@pytest.mark.parametrize(
    ("names", "T"), [(("tetrahydrofuran", "water"), 336.8), (("1-propanol", "heptane"), 357.8)]
)
def test_enthalpies_and_one_dilute_end_do_not_bend_the_middle(papers, names, T):
    """The archive has no boiling point of these pairs. Both boil near their azeotropes over a wide range."""
    found = boiling(papers, names, [0.5])
    assert found.T[0] == pytest.approx(T, abs=2)


def test_methane_and_propane_take_peng_robinson(papers):
    fitted = pairs.evaluate(papers, ["methane", "propane"]).fitted
    assert (fitted.model.equation, fitted.model.basis) == ("peng-robinson", "experimental")
    assert fitted.model.parameters[0] == pytest.approx(0.015, abs=0.015)
    assert fitted.adequacy["pressure"] < 1


@pytest.mark.parametrize(
    "doi", ["10.1016/j.jct.2009.05.006", "10.1016/j.jct.2006.05.004", "10.1016/j.jct.2005.07.009"]
)
def test_mole_fractions_of_the_other_component_are_seen_from_the_ends(papers, doi):
    """Each table mixes an ester with a far denser bromide, so its slope tells whose mole fraction it has.

    Only the first paper has such densities in the archive. The others' must all be kept.
    """
    swapped = 0
    for data in (record.content for record in papers.snapshot.paper(doi)[1:]):
        if len(data.compounds) == 2 and data.find("Mass density") == 0:
            at = data.find("Mole fraction")
            rises = np.corrcoef(data.values[:, 0], data.values[:, at])[0, 1] > 0
            swapped += rises != ("Br" in papers.pure(data.columns[at].compound).compound.formula)
    found = [one for one in reports(papers, doi, "excessVolume") if one.quantity == "density"]
    assert found
    assert bool(swapped) == doi.endswith("2009.05.006")
    assert sum(one.reason == SWAPPED and not one.used for one in found) == swapped


@pytest.mark.parametrize(
    ("doi", "swapped", "sound"),
    [
        ("10.1021/je050052+", ("dimethyl carbonate", "methanol"), ("dimethyl carbonate", "ethanol")),
        (
            "10.1016/j.jct.2006.05.004",
            ("1,2-dibromoethane", "methyl propanoate"),
            ("1,2-dibromoethane", "methyl acetate"),
        ),
    ],
)
def test_swapped_enthalpies_are_seen_from_the_papers_other_tables(papers, doi, swapped, sound):
    for names, is_swapped in ((swapped, True), (sound, False)):
        pair = pairs.evaluate(papers, names)
        for fit in (pair.fitted, pair.properties["excessEnthalpy"]):
            own = [one for one in fit.sets if one.doi == doi]
            assert any(one.reason == MIRRORED for one in own) == is_swapped
            assert any(one.used for one in own) != is_swapped


def test_the_enthalpies_of_a_misnamed_compound_fall_with_its_densities(papers):
    """The propyl formate of the paper of 2006 is methyl propanoate. That of 2008 is what it says."""
    fits = on_demand.pair_properties(papers, *map(papers.pure, ["propyl formate", "1,4-dichlorobutane"]))
    fates = {one.doi: one.reason for one in fits["excessEnthalpy"].sets}
    assert fates == {"10.1016/j.jct.2006.10.008": MISNAMED, "10.1016/j.jct.2008.10.007": ""}


def test_esters_entered_as_their_isomers_miss_the_pure_densities(papers):
    assert any(
        one.reason == WRONG_ENDS for one in reports(papers, "10.1016/j.jct.2006.10.008", "excessVolume")
    )


def test_no_solute_vanishes_from_a_molality(papers):
    sets = [record.content for record in papers.snapshot.paper("10.1016/j.fluid.2006.09.025")[1:]]
    for data in sets:
        at = data.find("Molality")
        pures = sorted(
            map(papers.pure, data.compounds), key=lambda pure: pure.compound.key != data.columns[at].compound
        )
        x, _ = compositions.mole_fractions(data, at, pures)
        assert x == pytest.approx(data.values[:, at] / (data.values[:, at] + 55.508), rel=1e-3)
    assert sets
