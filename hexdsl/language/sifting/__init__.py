"""A condition, evaluated for many letters at once."""
