import pytest
from support.layers import start_qgis


@pytest.fixture(scope="session", autouse=True)
def toolbox():
    """The plugin's algorithms."""
    _, provider = start_qgis()
    return provider.algorithms()
