"""The ranking error matrix α, and the weights that it gives each rank."""
