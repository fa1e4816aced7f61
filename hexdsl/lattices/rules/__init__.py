"""A lattice's rules and weights as decision diagrams."""
