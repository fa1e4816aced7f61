"""A plain grammar to a process; and a listing of its words that uses no process."""
