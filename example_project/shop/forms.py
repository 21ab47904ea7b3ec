from eon_django.forms import EonForm
from shop import eon_types
from shop.models import Order

GIFT_CARD = "GFT-1"


class CheckoutForm(EonForm):
    class Meta:
        decl = eon_types.GiftCardOrder

    def save(self) -> Order:
        columns = dict(self.cleaned_data)
        line = {"sku": GIFT_CARD, "quantity": 1, "price": columns.pop("amount")}
        return Order().store(lines=[line], **columns)
