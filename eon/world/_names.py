"""The names of countries, subdivisions and currencies in the reader's language."""

from __future__ import annotations

import gettext
import unicodedata
from collections.abc import Callable
from functools import lru_cache

from eon._host import host

# Where the catalogues go by another name than the language's tag.
_LOCALES = {"zh-hans": "zh_CN", "zh-hant": "zh_TW", "sr-latn": "sr@latin", "nb": "nb_NO"}


def translator(standard: str) -> Callable[[str], str]:
    """Return the function that translates pycountry's names in a standard, as "iso3166-1"."""
    return _catalogue(standard, host.language() or "en").gettext


@lru_cache(maxsize=128)
def _catalogue(standard: str, language: str) -> gettext.NullTranslations:
    import pycountry

    base, _dash, region = language.lower().partition("-")
    locale = _LOCALES.get(language.lower()) or (f"{base}_{region.upper()}" if region else base)
    return gettext.translation(standard, pycountry.LOCALES_DIR, [locale], fallback=True)


def by_name(label: tuple[str, str]) -> str:
    """A key that sorts "Österreich" among the names with O."""
    letters = unicodedata.normalize("NFD", label[1].casefold())
    return "".join(char for char in letters if not unicodedata.combining(char))
