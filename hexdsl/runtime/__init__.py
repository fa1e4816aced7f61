"""How work runs: limits, progress, stopping, threads, tasks, checkpoints, clusters and numba."""
