"""What every route shares: errors, access, bodies, waiting, logs and metrics."""
