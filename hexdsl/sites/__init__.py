"""Lattices, site by site: from local rules to a machine, and from that to a process or a series."""
