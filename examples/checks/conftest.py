"""These checks need a simulator and a running server. scripts/check_examples.py provides both."""

import os
from collections.abc import Iterator

import pytest

import tde_client


@pytest.fixture(scope="session")
def address() -> str:
    return os.environ["TDE_TEST_SERVER"]


@pytest.fixture(scope="session")
def tde(address: str) -> Iterator[tde_client.Connection]:
    with tde_client.connect(address) as connection:
        yield connection
