"""Coverage and efficiency on real populations, which must lie beside the checkout."""
