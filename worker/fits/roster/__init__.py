"""What a fit with covariates stores, and what is answered from that."""
