"""A thing to count: which method answers each question, and the answers kept so far."""
