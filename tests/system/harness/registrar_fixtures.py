"""A test file of the registrar's role names this module in `pytest_plugins`."""

import pytest

from .registrar import Nic, Registry


@pytest.fixture(scope="session")
def shared_registry(binary, tree, cluster):
    registry = Registry(binary, tree, cluster)
    yield registry
    registry.agent.close()


@pytest.fixture
def nic(shared_registry, world, agent, database):
    """Afterwards every frame must be valid, and no log may have the password."""
    shared_registry.empty()
    nic = Nic(shared_registry, world, agent, database)
    yield nic
    nic.finish()
