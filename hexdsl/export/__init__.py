"""Values in the notations of other programs."""
