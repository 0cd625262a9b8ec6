"""Running jobs: the queue, the workers and their computing processes."""
