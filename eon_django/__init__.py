"""EON for Django: serializers, forms, models and the admin."""
