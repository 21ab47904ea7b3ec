"""Countries, money, phone numbers and addresses, on maintained data that loads at first use."""

from importlib.util import find_spec

_LIBRARIES = ("i18naddress", "iso4217", "phonenumbers", "pycountry", "stdnum")

if _missing := [name for name in _LIBRARIES if find_spec(name) is None]:
    raise ImportError(
        f'eon.world needs {", ".join(_missing)}. Install the extra: pip install "django-eon[world]"'
    )

from eon.world._money import Amount, Currency, Iban, VatNumber
from eon.world._phone import Phone
from eon.world._places import Country, Subdivision
from eon.world._postal_codes import PostalCode

__all__ = [
    "Amount",
    "Country",
    "Currency",
    "Iban",
    "Phone",
    "PostalCode",
    "Subdivision",
    "VatNumber",
]
