import numpy as np
import pytest
from scipy.optimize import brentq

from tde_core.equilibrium import flashes
from tde_core.evaluation import tables
from tde_core.models import table


@pytest.mark.parametrize("A", [2.0005, 2.002, 2.005, 2.01])
def test_every_feed_just_below_a_consolute_point_splits_into_the_exact_liquids(evaluator, A):
    """A regular solution's liquids are x and 1 − x, with ln(x/(1 − x)) = A(2x − 1)."""
    mixture = tables.build(table.ACTIVITY, [evaluator.pure(n) for n in ("methanol", "hexane")], "margules")
    tables.set_pair(mixture, 0, 1, [A])
    lean = brentq(lambda x: np.log(x / (1 - x)) - A * (2 * x - 1), 0.1, 0.499, xtol=1e-14)
    feed = np.linspace(lean, 1 - lean, 102)[1:-1]
    given = {"T": np.full(len(feed), 300.0), "p": np.full(len(feed), 3e5)}
    found = flashes.flash(mixture, np.column_stack([feed, 1 - feed]), given)
    assert not found.status.any()
    assert found.x[:, 0] == pytest.approx(lean, abs=1e-5)
    assert found.x2[:, 0] == pytest.approx(1 - lean, abs=1e-5)
