"""A fit with covariates, and what it says of the population, the roster and each person."""
