import os

import pytest

pytest_plugins = [
    "tests.support.plants",
    "tests.support.rolling",
    "tests.support.browser",
    "tests.support.languages",
    "tests.support.erp",
]


def pytest_addoption(parser):
    parser.addoption("--database-only", action="store_true", help="only the tests that use Django's test database")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(config, items):
    # When tests run in parallel, those that share a server stay in one process. The largest groups start first.
    for item in items:
        if item.path.parent.name in ("browser", "faults"):
            item.add_marker(pytest.mark.xdist_group(item.path.parent.name))
        if os.name != "posix" and item.get_closest_marker("posix"):
            item.add_marker(pytest.mark.skip("left out: needs POSIX signals"))
    if config.getoption("--database-only"):
        items[:] = [item for item in items if _uses_database(item)]


def _uses_database(item):
    return bool({"db", "transactional_db"} & set(item.fixturenames) or item.get_closest_marker("django_db"))
