"""What a session shows."""

from dataclasses import dataclass, field

from hexdsl.grammar.errors import HexError


@dataclass(frozen=True, kw_only=True)
class Output:
    """A value or a help text, as text that holds no control character but the newline."""

    text: str
    # What the value is, such as "a list of 20 items". None for help.
    summary: str | None = None
    # The text above and below the bar, if the value is a fraction.
    fraction: tuple[str, str] | None = None
    # The value in the session's format, unless that is `text`.
    exported: str | None = field(default=None, repr=False)
    # A whole SVG document, if the value is a picture.
    svg: str | None = field(default=None, repr=False)
    # A fragment of HTML, if the value is a table.
    html: str | None = field(default=None, repr=False)
    # Why a picture has no SVG.
    _no_svg: HexError | None = field(default=None, repr=False, compare=False)
