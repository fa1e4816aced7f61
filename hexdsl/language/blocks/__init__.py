"""The clauses of a `grammar` or a `lattice` block, to a plain grammar or lattice and its model."""
