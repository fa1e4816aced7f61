"""Answers beyond the generating function."""
