"""Countries are free text. Those of ISO 3166 are known by their codes and English names, however these are typed."""

from functools import cache, lru_cache

import pycountry

from poa.names import bare

_ISO_FIELDS = ("alpha_2", "alpha_3", "name", "common_name", "official_name")
_EVERYDAY_NAMES = {
    "BN": ["Brunei"],
    "CD": ["Democratic Republic of the Congo", "DR Congo"],
    "CI": ["Ivory Coast"],
    "CV": ["Cape Verde"],
    "GM": ["The Gambia"],
    "KR": ["Republic of Korea"],
    "LA": ["Lao PDR"],
    "SZ": ["Swaziland"],
    "TL": ["East Timor"],
    "TR": ["Turkey"],
}


@cache
def _codes() -> dict[str, str]:
    return {
        bare(spelling): country.alpha_2
        for country in pycountry.countries
        for spelling in (*(getattr(country, f, "") for f in _ISO_FIELDS), *_EVERYDAY_NAMES.get(country.alpha_2, ()))
        if spelling
    }


def country_code(country: str) -> str | None:
    """The two-letter ISO code, or None. A name that is merely close is not guessed at: Niger is not Nigeria."""
    return _codes().get(bare(country))


@lru_cache(maxsize=2048)
def country_name(country: str) -> str:
    """In English. One that is not known stays as it was typed."""
    known = pycountry.countries.get(alpha_2=code) if (code := country_code(country)) else None
    return str(getattr(known, "common_name", known.name)) if known else country


@lru_cache(maxsize=2048)
def country_key(country: str) -> str:
    """Equal for two spellings of one country. An unknown name matches only itself."""
    return country_code(country) or bare(country)
