import gc
import os

from django.core.wsgi import get_wsgi_application
from django.urls import get_resolver

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "dss.settings")
application = get_wsgi_application()
# Imports every view, which the first visitor would otherwise wait for.
get_resolver().check()
# At its usual pace the collector walks a large book's objects again and again, and that doubles a page's time.
gc.freeze()
gc.set_threshold(50_000)
