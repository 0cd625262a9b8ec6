"""From a request to its answers: the fit, the population's figures, checks and simulation."""
