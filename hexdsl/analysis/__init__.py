"""What follows from a function or a process: far terms, formulas, growth, moments, samples."""
