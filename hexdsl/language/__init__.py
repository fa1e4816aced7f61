"""The meaning of a syntax tree: values, scopes, imports and built-ins."""
