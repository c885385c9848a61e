"""The Portuguese catalogue: finding what it must hold, keeping it up to date, and compiling it for Django."""

from pathlib import Path

CATALOGUE = Path(__file__).resolve().parents[2] / "locale" / "pt_BR" / "LC_MESSAGES" / "django.po"
