from django.contrib import messages
from django.http import HttpResponse
from django.urls import reverse_lazy
from django.views.generic import FormView

from shop.forms import CheckoutForm


class CheckoutView(FormView):  # type: ignore[type-arg]
    form_class = CheckoutForm
    template_name = "shop/checkout.html"
    success_url = reverse_lazy("checkout")

    def form_valid(self, form: CheckoutForm) -> HttpResponse:
        order = form.save()
        messages.success(self.request, f"Order {order.pk} is placed. We will call {order.phone}.")
        return super().form_valid(form)
