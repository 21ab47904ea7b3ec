from django.contrib import messages
from django.http import HttpResponse
from django.urls import reverse_lazy
from django.utils.translation import gettext as _
from django.views.generic import FormView

from shop.forms import CheckoutForm


class CheckoutView(FormView):  # type: ignore[type-arg]
    form_class = CheckoutForm
    template_name = "shop/checkout.html"
    success_url = reverse_lazy("checkout")

    def form_valid(self, form: CheckoutForm) -> HttpResponse:
        order = form.save()
        text = _("Order %(number)d is placed. We will contact you at %(contact)s.")
        details = {"number": order.pk, "contact": order.phone or order.email}
        messages.success(self.request, text % details)
        return super().form_valid(form)
