import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI

import running
import tde_client


@pytest.fixture(scope="module", params=["embedded", "remote"])
def client(request, plant_home):
    if request.param == "remote":
        with running.server(plant_home) as server, tde_client.connect(server.address) as connection:
            yield connection
    else:
        with pytest.MonkeyPatch.context() as patch:
            patch.setenv("TDE_HOME", str(plant_home))
            connection = tde_client.connect()
        with connection:
            yield connection


def test_a_pure_property_has_its_uncertainty_basis_and_stamp(client):
    T = np.array([[300.0, 350.0], [400.0, 590.0]])
    found = client.pure("toluene", "VAPORPRESSURE", T=T)
    assert found.value.ravel() == pytest.approx(PropsSI("P", "T", T.ravel(), "Q", 0, "Toluene"), rel=1e-5)
    assert found.uncertainty.shape == (2, 2) and np.all(found.uncertainty > 0)
    assert (found.basis, found.unit, found.compound.name, found.stamp.version) == (
        "reference",
        "Pa",
        "toluene",
        "q2",
    )
    back = client.pure("toluene", "boilingPointTemperature", p=found.value[0, 0])
    assert isinstance(back.value, float) and back.value == pytest.approx(300.0)


def test_one_failed_state_raises_and_in_a_batch_is_marked(client):
    with pytest.raises(tde_client.StateFailed, match="critical temperature") as caught:
        client.pure("toluene", "vaporPressure", T=700.0)
    batch = client.pure("toluene", "vaporPressure", T=[700.0, np.nan, 170.0, 300.0])
    assert batch.status.tolist() == [caught.value.status, "invalid_state", "ok", "ok"]
    assert batch.ok.tolist() == np.isfinite(batch.value).tolist() == [False, False, True, True]
    assert batch.extrapolated.tolist() == [False, False, True, False]


def test_flash_arguments_broadcast(client):
    package = client.package(["methanol", "water"])
    z, T = np.array([[0.2, 0.8], [0.5, 0.5], [0.9, 0.1]]), np.array([[330.0], [350.0]])
    batch = package.flash(z=z, T=T, p=101325.0, uncertainty=True)
    assert batch.vapor_fraction.shape == batch.uncertainty.h.shape == (2, 3)
    for i, j in np.ndindex(2, 3):
        one = package.flash(z=z[j], T=T[i, 0], p=101325.0)
        assert one.ok is True and one.uncertainty is None and one.h == batch.h[i, j]
        assert sum(phase.fraction * phase.composition for phase in one.phases) == pytest.approx(z[j])
    assert [phase.name for phase in package.flash(z[0], T=300.0, p=1e5).phases] == ["Liquid"]


def test_one_state_has_every_field_of_a_batch(client):
    package, T = client.package(["methanol", "water"]), [200.0, 352.0, 550.0]
    batch = package.flash([1, 1], T=T, p=1e5)
    for k, one in enumerate(package.flash([1, 1], T=t, p=100_000) for t in T):
        for name, value in vars(one).items():
            whole = getattr(batch, name)
            if name not in ("phases", "_exchange"):
                np.testing.assert_equal(value, whole[k] if isinstance(whole, np.ndarray) else whole)
        present = [phase for phase in batch.phases if not np.isnan(phase.composition[k, 0])]
        assert [(phase.name, phase.fraction, *phase.composition) for phase in one.phases] == [
            (phase.name, phase.fraction[k], *phase.composition[k]) for phase in present
        ]


def test_a_property_of_each_component_has_an_axis_for_them(client):
    package = client.package(["methanol", "water"], model="nrtl")
    gamma = package.single_phase("activityCoefficient", "liquid", x=[0, 1], T=[300.0, 310.0, 320.0], p=1e5)
    assert gamma.value == pytest.approx(np.tile([np.e, 1], (3, 1)), rel=0.08)
    h = package.single_phase("excessEnthalpy", "Liquid", x=[0.5, 0.5], T=310.0, p=1e5, uncertainty=True)
    assert abs(h.value) < h.uncertainty


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"z": [1, 1, 1]}, "z has 3 amounts"),
        ({"z": [[1, 1], [1]]}, "z has rows of different lengths"),
        ({"T": "300"}, "T must be"),
        ({"T": []}, "T must be"),
        ({"T": [300, 310], "p": [1e5] * 3}, "do not match"),
        ({"vapor_fraction": 0}, "a flash takes"),
    ],
)
def test_bad_arguments_are_named(client, arguments, words):
    with pytest.raises(tde_client.InvalidInput, match=words):
        client.package(["methanol", "water"]).flash(**{"z": [1, 1], "T": 300, "p": 1e5} | arguments)


def test_each_failure_has_its_class(client):
    for name, error in (("tolune", tde_client.UnknownCompound), ("C2H6O", tde_client.AmbiguousCompound)):
        with pytest.raises(error):
            client.package([name])
    with pytest.raises(tde_client.NotAvailable):
        client.package(["sodium chloride", "water"])


def test_threads_that_share_a_package_get_the_answers_of_one(client):
    package = client.package(["methanol", "water"])

    def enthalpies(start):
        return package.flash([1, 1], T=np.linspace(start, start + 40, 3000), p=1e5).h.tobytes()

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(enthalpies, range(320, 328))) == list(map(enthalpies, range(320, 328)))


@pytest.mark.parametrize("module", ["tde_client.cli", "tde_updater.cli"])
def test_importing_the_client_or_the_updater_is_light(module):
    code = f"import sys, {module}; print(*sorted({{'numba', 'rdkit'}} & sys.modules.keys()))"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, check=True).stdout.strip() == b""


def test_progress_names_each_compound_and_pair(client):
    steps = []
    package = client.package(["methanol", "water", "acetone"], progress=lambda *step: steps.append(step))
    assert [step[:2] for step in steps] == [(done, 6) for done in range(6)]
    assert (steps[-1][2], package.pairs[0, 1], package.pairs[1, 2]) == (
        "water + acetone",
        "experimental",
        "pre-evaluated",
    )


def test_an_open_stream_gives_what_single_calls_give(client):
    package = client.package(["methanol", "water"])
    with package.streaming() as streamed:
        for T in (330.0, 350.0):
            assert streamed.flash([1, 1], T=T, p=1e5).h == package.flash([1, 1], T=T, p=1e5).h
            with pytest.raises(tde_client.InvalidInput, match="unknown property"):
                streamed.single_phase("colour", "Liquid", x=[1, 1], T=T, p=1e5)
        K = streamed.two_phase("kvalue", first=[1, 1], second=[[1, 1], [1, 3]], T=330.0, p=1e5, budget=True)
    assert K.value.shape == K.budget[0].uncertainty.shape == (2, 2)
    assert streamed.flash([1, 1], T=330.0, p=1e5).ok


def test_draws_are_seeded_and_scatter_about_the_result(client):
    package = client.package(["methanol", "water"], "nrtl")

    def pressures(packages):
        return [one.flash([1, 1], T=310.0, vapor_fraction=0.0).p for one in packages]

    centre, drawn = (
        package.flash([1, 1], T=310.0, vapor_fraction=0.0, budget=True),
        pressures(package.draws(8, seed=1)),
    )
    assert drawn[:3] == pressures(package.draws(3, seed=1)) != pressures(package.draws(3, seed=2))
    assert 0 < np.std(drawn) < centre.uncertainty.p
    assert [part.name for part in centre.budget] == ["methanol", "water", "methanol + water"]
