pytest_plugins = ["tests.support.plants", "tests.support.browser"]
