"""Exact numbers, polynomials and matrices, on flint. It is the only door to sympy."""
