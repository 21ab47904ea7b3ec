from django.utils.translation import gettext_lazy as _

from eon_django.forms import EonForm
from shop import eon_types
from shop.models import Order

GIFT_CARD = "GFT-1"
LABELS = {
    "amount": _("Amount"),
    "currency": _("Currency"),
    "name": _("Name"),
    "buyer": _("Buyer"),
    "vat_number": _("VAT number"),
    "email": _("Email"),
    "phone": _("Phone"),
    "address.street": _("Street"),
    "address.postal_code": _("Postal code"),
    "address.city": _("City"),
    "address.country": _("Country"),
    "delivery.start": _("Delivery start"),
    "delivery.end": _("Delivery end"),
    "terms": _("I accept the terms of sale"),
}


class CheckoutForm(EonForm):
    field_order = list(LABELS)

    class Meta:
        decl = eon_types.GiftCardOrder
        labels = LABELS
        help_texts = {"amount": _("What the gift card is worth.")}

    def save(self) -> Order:
        columns = dict(self.cleaned_data)
        line = {"sku": GIFT_CARD, "quantity": 1, "price": columns.pop("amount")}
        return Order().store(lines=[line], **columns)
