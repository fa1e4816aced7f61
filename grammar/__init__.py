"""Text to syntax tree. Private: installed as hexdsl.grammar."""
