"""The weighted Markov process, and what turns one process into another."""
