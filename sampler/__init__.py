"""Bayesian normal mixtures for ranked set samples."""
