"""Speed against PyMC with nutpie, and how it scales."""
