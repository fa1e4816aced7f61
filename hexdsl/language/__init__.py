"""The meaning of a syntax tree: evaluation, scopes and imports."""
