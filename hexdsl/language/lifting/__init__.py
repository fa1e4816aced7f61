"""Evaluate an expression for all values of some places at once, on decision diagrams."""
