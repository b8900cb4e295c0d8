import pytest

from support import tools


@pytest.fixture
def runtime_ready(runtime):
    if runtime == "micropython":
        tools.micropython()
