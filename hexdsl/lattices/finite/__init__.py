"""Finite lattices: boards, graphs, solids and arrays of one width."""
