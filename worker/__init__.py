"""Jobs: their store, their queue and the work that they do."""
