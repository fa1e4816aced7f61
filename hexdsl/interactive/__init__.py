"""What a session adds to the language: help, completion, the journal and the workspace."""
