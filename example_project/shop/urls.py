from django.urls import include, path
from rest_framework.routers import SimpleRouter

from shop import api, views

router = SimpleRouter()
router.register("orders", api.OrderViewSet)
router.register("customers", api.CustomerViewSet)

urlpatterns = [
    path("checkout/", views.CheckoutView.as_view(), name="checkout"),
    path("api/", include(router.urls)),
    path("api/check-address/", api.check_address),
    path("api/check-phone/", api.check_phone),
]
