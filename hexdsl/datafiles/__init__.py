"""Files of data: which may be read, their text, and their rows."""
