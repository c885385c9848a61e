"""A country's public holidays, from the `holidays` library, which is slow to import and so is imported on use."""

from dataclasses import dataclass
from datetime import date
from functools import cache

from babel.core import get_global
from django.utils.translation import gettext as _

from orders import formats
from orders.errors import Fault, InvalidDataError
from orders.models import Plant, SpecialDay

FIRST_YEAR, LAST_YEAR = 2000, 2100
REGIONS_NAMED = 60


@dataclass(frozen=True)
class Holiday:
    """A `customary` one, such as Carnival, is not the law's, but many plants keep it. `stored` days are special now."""

    day: date
    name: str
    customary: bool
    stored: bool


@cache
def _regions() -> dict[str, list[str]]:
    import holidays

    return holidays.list_supported_countries(include_aliases=False)


def countries() -> dict[str, str]:
    """Names in the reader's language, by two-letter code."""
    names = formats.locale().territories
    return dict(sorted(((code, names.get(code, code)) for code in _regions()), key=lambda pair: pair[1]))


def regions_of(country: str) -> dict[str, str]:
    """By code, the names of the states or provinces that have holidays of their own."""
    import holidays

    if country not in _regions():
        return {}
    names = {code: name for name, code in holidays.country_holidays(country).subdivisions_aliases.items()}
    return {code: names.get(code, code) for code in _regions()[country]}


def likely_country(plant: Plant) -> str:
    """That of the plant's time zone, or else of its currency. Empty if neither tells."""
    zone = get_global("zone_aliases").get(plant.time_zone, plant.time_zone)
    guesses = (get_global("zone_territories").get(zone), plant.currency[:2])
    return next((code for code in guesses if code in _regions()), "")


def holidays_of(plant: Plant, country: str, region: str = "", year: int | None = None) -> list[Holiday]:
    """In order of date. With no `year`, those from today to the end of next year."""
    import holidays

    country, region, today = _known_country(country), region.strip(), plant.today()
    region = region and _known_region(country, region)
    source = holidays.country_holidays(country)
    wanted = formats.locale().language
    language = next((each for each in source.supported_languages if each.startswith(wanted)), source.default_language)

    def of(category: str) -> dict[date, str]:
        if category not in source.supported_categories:
            return {}
        which = [year] if year else [today.year, today.year + 1]
        return dict(holidays.country_holidays(country, region or None, which, language=language, categories=category))

    public, stored = of(source.default_category), set(SpecialDay.objects.filter(plant=plant).values_list("day"))
    return [
        Holiday(day, name, day not in public, (day,) in stored)
        for day, name in sorted((of("optional") | public).items())
        if year or day >= today
    ]


def _known_country(country: str) -> str:
    code = country.strip().upper()
    if code not in _regions():
        raise InvalidDataError(Fault(_("Give the two-letter code of a country, such as BR, US or GB."), "country"))
    return code


def _known_region(country: str, region: str) -> str:
    known = regions_of(country)
    if code := next((code for code, name in known.items() if region.lower() in (code.lower(), name.lower())), None):
        return code
    if not known:
        raise InvalidDataError(Fault(_("This country has no regional holidays. Leave the region empty."), "region"))
    names = {"names": formats.first_few(list(known), REGIONS_NAMED)}
    raise InvalidDataError(Fault(_("This country has no such region. Choose from: %(names)s.") % names, "region"))
