import pytest

from tests.support.server import Server


@pytest.fixture(scope="package")
def demo_server(tmp_path_factory):
    """Shared by all tests, so one that changes much makes a plant of its own, with `Server.shell`."""
    with Server(tmp_path_factory.mktemp("demo"), "--demo") as server:
        yield server
