"""From a process to its series and its generating function. See docs/method/solving.md."""
