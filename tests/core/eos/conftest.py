import numpy as np
import pytest

import tde_client


@pytest.fixture(scope="module")
def tde(plant_home):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("TDE_HOME", str(plant_home))
        with tde_client.connect() as connection:
            yield connection


@pytest.fixture
def quiet():
    """Below the services, a state that an equation lacks is a NaN with NumPy's warning."""
    with np.errstate(all="ignore"):
        yield
