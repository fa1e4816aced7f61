"""From a process to its series and its generating function. docs/method.md has the proofs."""
