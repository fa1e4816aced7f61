"""What a program can hold, and how it prints."""
