"""What the kernels of the modular method share with their callers, who need not load numba."""

# A value is so many residues side by side.
LANES = 8

# Logarithms to base 2 in fixed point, with NOTHING for the logarithm of 0.
LOG_UNIT = 1024
NOTHING = -(2**60)
