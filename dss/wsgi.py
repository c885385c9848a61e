import gc
import os
import sys
import threading

from django.core.wsgi import get_wsgi_application
from django.urls import get_resolver
from django.utils import timezone
from django.utils.translation import trans_real

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "dss.settings")
application = get_wsgi_application()
# Imports every view, which the first visitor would otherwise wait for.
get_resolver().check()
# At its usual pace the collector walks a large book's objects again and again, and that doubles a page's time.
gc.freeze()
gc.set_threshold(50_000)
# A request gives up the interpreter at each query and each row, and waits this long for a busy one to hand it back.
sys.setswitchinterval(0.0005)
# Django keeps the language and the time zone behind a lock, for the sake of async views. There are none here, and
# threads that format thousands of figures each would queue for that lock.
vars(trans_real)["_active"], vars(timezone)["_active"] = threading.local(), threading.local()
