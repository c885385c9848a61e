"""Messages of libraries that can reach a user, and that the libraries do not have in Portuguese."""

from django.utils.translation import gettext_noop

DJANGO_AXES = [gettext_noop("Account locked: too many login attempts. Please try again later.")]
REST_FRAMEWORK = [gettext_noop("Integer value too large to convert to float")]
