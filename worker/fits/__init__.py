"""The fit, as a kind of job."""
