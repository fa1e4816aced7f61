"""Shapes up to rotation and reflection: the links' symmetries, and the shapes that each fixes."""
