"""A plain lattice to a process or a series; and a listing of its objects that uses neither."""
