"""Types as DRF fields."""
