"""The bundled .hex programs."""
