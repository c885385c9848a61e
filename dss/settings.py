"""The one settings file. Whatever differs between installs comes from the environment."""

from importlib.util import find_spec
from pathlib import Path

import environ
from django.core.exceptions import ImproperlyConfigured

from dss.ops.home import data_folder, secret_key
from dss.ops.hosts import host_names, trusted_origins
from dss.ops.translations.compiling import compiled_folder

env = environ.Env()
PACKAGE = Path(__file__).resolve().parent
# A wheel carries `templates/` and `static/` inside this package; a checkout has them beside it.
ASSETS = PACKAGE if (PACKAGE / "static").is_dir() else PACKAGE.parent
FORNADA_HOME = data_folder()

SECRET_KEY = env.str("FORNADA_SECRET_KEY", "") or secret_key(FORNADA_HOME)
DEBUG = env.bool("FORNADA_DEBUG", False)
FORNADA_HOSTS = env.list("FORNADA_HOSTS", default=[])
ALLOWED_HOSTS = [*host_names(FORNADA_HOSTS), "localhost", "127.0.0.1", "[::1]"]
FORNADA_KEEP_DAYS = env.int("FORNADA_KEEP_DAYS", 30)
FORNADA_RATE_LIMIT = env.int("FORNADA_RATE_LIMIT", 1200)

# Behind a proxy that ends TLS, and that sets X-Forwarded-Proto and X-Forwarded-For itself.
FORNADA_HTTPS = env.bool("FORNADA_HTTPS", False)
CSRF_TRUSTED_ORIGINS = trusted_origins(FORNADA_HOSTS, https=FORNADA_HTTPS)
CSRF_FAILURE_VIEW = "dss.web.failures.form_refused"
if FORNADA_HTTPS:
    SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https")
    SECURE_SSL_REDIRECT = SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = True
    SECURE_REDIRECT_EXEMPT = ["^healthz$"]
    SECURE_HSTS_SECONDS = 365 * 24 * 3600
    SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = True

INSTALLED_APPS = [
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.messages",
    "django.contrib.sessions",
    "django.contrib.staticfiles",
    "axes",
    "django_filters",
    "drf_spectacular",
    "drf_spectacular_sidecar",
    "knox",
    "rest_framework",
    "simple_history",
    "orders",
    "dss",
]

MIDDLEWARE = [
    "django.middleware.security.SecurityMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "dss.web.middleware.ContentSecurityPolicy",
    "dss.web.middleware.reading_requests",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.locale.LocaleMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.contrib.auth.middleware.LoginRequiredMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "dss.web.middleware.PlainFailures",
    "dss.api.protocol.idempotency.Idempotency",
    "axes.middleware.AxesMiddleware",
]

ROOT_URLCONF = "dss.urls"
WSGI_APPLICATION = "dss.wsgi.application"
TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [ASSETS / "templates"],
        "APP_DIRS": True,
        "OPTIONS": {
            "libraries": {name: f"dss.web.templatetags.{name}" for name in ("charts", "data_check", "workbench")},
            "builtins": ["django.templatetags.i18n", "django.templatetags.static", "dss.web.templatetags.figures"],
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
                "dss.web.navigation.context",
            ],
        },
    }
]

if env.str("DATABASE_URL", ""):
    DATABASES = {"default": env.db("DATABASE_URL")}
else:
    DATABASES = {"default": {"ENGINE": "django.db.backends.sqlite3", "NAME": str(FORNADA_HOME / "fornada.sqlite3")}}
DATABASES["default"] |= {"CONN_MAX_AGE": 60, "CONN_HEALTH_CHECKS": True}
if DATABASES["default"]["ENGINE"].endswith("sqlite3"):
    DATABASES["default"]["OPTIONS"] = {
        # A transaction that reads and then writes fails at once under the default mode, whatever the timeout.
        "transaction_mode": "IMMEDIATE",
        "timeout": 30,
        # The usual 2 MB of cache are less than a large order book.
        "init_command": "PRAGMA journal_mode=WAL; PRAGMA synchronous=FULL; PRAGMA cache_size=-8192",
    }
else:
    DATABASES["default"].setdefault("OPTIONS", {}).setdefault("connect_timeout", 5)
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

REDIS_URL = env.str("REDIS_URL", "")
_in_process = {"BACKEND": "django.core.cache.backends.locmem.LocMemCache"}
_in_redis = {
    "BACKEND": "django.core.cache.backends.redis.RedisCache",
    "LOCATION": REDIS_URL,
    "OPTIONS": {"socket_timeout": 1, "socket_connect_timeout": 1},
}
CACHES = {
    "default": _in_process | {"OPTIONS": {"MAX_ENTRIES": 5000}},
    "shared": _in_redis if REDIS_URL else _in_process | {"LOCATION": "shared"},
}
BROKER_FILE = FORNADA_HOME / "broker.sqlite3"
CELERY_BROKER_URL = REDIS_URL or f"sqla+sqlite:///{BROKER_FILE}"
# A page must not wait for a broker that is down: workers find their runs without it.
CELERY_BROKER_TRANSPORT_OPTIONS = {"max_retries": 0} | (
    {"socket_timeout": 2, "socket_connect_timeout": 1} if REDIS_URL else {}
)
CELERY_TASK_IGNORE_RESULT = True
CELERY_TASK_PUBLISH_RETRY = False
CELERY_WORKER_PREFETCH_MULTIPLIER = 1
CELERY_WORKER_ENABLE_REMOTE_CONTROL = False
CELERY_WORKER_HIJACK_ROOT_LOGGER = False
CELERY_BROKER_CONNECTION_RETRY_ON_STARTUP = True
CELERY_BROKER_CONNECTION_MAX_RETRIES = None

LOGIN_URL = "login"
LOGIN_REDIRECT_URL = "home"
LOGOUT_REDIRECT_URL = "login"
AUTHENTICATION_BACKENDS = ["axes.backends.AxesStandaloneBackend", "django.contrib.auth.backends.ModelBackend"]
# By user and address together, so that nobody can lock a colleague out from another desk.
AXES_LOCKOUT_PARAMETERS = [["username", "ip_address"]]
AXES_CLIENT_IP_CALLABLE = "dss.web.middleware.client_address"
AXES_FAILURE_LIMIT = 5
AXES_COOLOFF_TIME = 0.25
# Otherwise each try during a lock-out, even with the right password, would start its 15 minutes again.
AXES_RESET_COOL_OFF_ON_FAILURE_DURING_LOCKOUT = False
AXES_RESET_ON_SUCCESS = AXES_DISABLE_ACCESS_LOG = True
AXES_LOCKOUT_TEMPLATE = "dss/ops/locked.html"
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": f"django.contrib.auth.password_validation.{name}Validator"}
    for name in ("UserAttributeSimilarity", "MinimumLength", "CommonPassword", "NumericPassword")
]

LANGUAGES = [("en", "English"), ("pt-br", "Português")]
LANGUAGE_CODE = env.str("FORNADA_LANGUAGE", "").lower().replace("_", "-") or "en"
if LANGUAGE_CODE not in dict(LANGUAGES):
    raise ImproperlyConfigured("FORNADA_LANGUAGE must be en or pt-BR")
LOCALE_PATHS = [compiled_folder(FORNADA_HOME)]
TIME_ZONE = "UTC"
USE_TZ = True

STATIC_URL = "/static/"
_plotly = find_spec("plotly")
assert _plotly is not None
STATICFILES_DIRS = [ASSETS / "static", ("plotly", Path(str(_plotly.origin)).parent / "package_data")]
# Files are served from where they were installed, so there is no collecting step to forget.
WHITENOISE_USE_FINDERS = True

REST_FRAMEWORK = {
    "DEFAULT_AUTHENTICATION_CLASSES": ["dss.api.protocol.authentication.TokenOrBearer"],
    "DEFAULT_PERMISSION_CLASSES": ["dss.api.protocol.permissions.HasAbility"],
    "DEFAULT_RENDERER_CLASSES": ["rest_framework.renderers.JSONRenderer"],
    "DEFAULT_PARSER_CLASSES": ["dss.api.protocol.parsing.LimitedJSONParser"],
    "DEFAULT_PAGINATION_CLASS": "dss.api.protocol.paging.Paging",
    "DEFAULT_SCHEMA_CLASS": "dss.api.protocol.describing.RouteSchema",
    "DEFAULT_THROTTLE_CLASSES": ["dss.api.protocol.throttling.TokenRate"],
    "EXCEPTION_HANDLER": "dss.api.protocol.errors.handle",
    "TEST_REQUEST_DEFAULT_FORMAT": "json",
}
REST_KNOX = {"TOKEN_TTL": None}
SPECTACULAR_SETTINGS = {
    "TITLE": "Fornada",
    "DESCRIPTION": "Send `Authorization: Bearer <token>` with every request. `fornada token USER` makes one.",
    "VERSION": "1",
    "SCHEMA_PATH_PREFIX": "/api/v1/",
    "SERVE_INCLUDE_SCHEMA": False,
    "SERVE_AUTHENTICATION": [],
    "COMPONENT_SPLIT_REQUEST": True,
    # Without the default hook, choices stay with their fields, and the many named `status` cannot collide.
    "POSTPROCESSING_HOOKS": [],
}

LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {"plain": {"format": "{asctime} {levelname} {name}: {message}", "style": "{"}},
    "handlers": {"console": {"class": "logging.StreamHandler", "formatter": "plain"}},
    "root": {"handlers": ["console"], "level": "WARNING"},
    "loggers": {
        "django": {"handlers": [], "level": "ERROR"},
        "django.security.csrf": {"level": "WARNING"},
        "dss": {"level": env.str("FORNADA_LOG_LEVEL", "INFO")},
        "celery.worker.consumer": {"level": "ERROR"},
        "waitress.queue": {"level": "ERROR"},
    },
}
