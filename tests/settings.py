"""The product's settings, with a data folder that is thrown away."""

import atexit
import os
import shutil
import tempfile

_home = os.environ["FORNADA_HOME"] = tempfile.mkdtemp(prefix="fornada-test-")
atexit.register(shutil.rmtree, _home, ignore_errors=True)

from dss.settings import *  # noqa: E402, F403
from dss.settings import DATABASES  # noqa: E402

PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
# Without this, every test client would index the static files anew.
WHITENOISE_AUTOREFRESH = True
if DATABASES["default"]["ENGINE"].endswith("sqlite3"):
    # A file, because threads that share an in-memory database do not lock as they do in use.
    DATABASES["default"]["TEST"] = {"NAME": f"{_home}/test.sqlite3"}
    DATABASES["default"]["OPTIONS"]["init_command"] += "; PRAGMA synchronous=OFF"
