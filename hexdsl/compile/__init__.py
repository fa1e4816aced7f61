"""A grammar or a four-tuple, given as plain callables and data, to a process."""
