"""A picture as a value of the language."""

from hexdsl.values import Opaque


class Picture(Opaque):
    kind = "a picture"

    def text(self) -> str:
        """One or more lines for the terminal."""
        raise NotImplementedError

    def svg(self) -> str:
        """A whole SVG document."""
        raise NotImplementedError
