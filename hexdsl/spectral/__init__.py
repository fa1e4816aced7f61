"""A growth constant with no generating function: found by iteration, and proved by a vector."""
