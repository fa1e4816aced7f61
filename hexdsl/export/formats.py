"""A value in the format of a given name."""

from collections.abc import Callable

from hexdsl.export.bfile import to_bfile
from hexdsl.export.dot import to_dot
from hexdsl.export.expressions import to_expression
from hexdsl.export.json_lines import to_json
from hexdsl.export.latex import to_latex
from hexdsl.export.programs import PROGRAMS
from hexdsl.grammar.errors import HexWarning
from hexdsl.values.kinds import Value


def export(value: Value, name: str, offset: int, warn: Callable[[HexWarning], None]) -> str | None:
    """None for `text`, which every output has anyway."""
    match name:
        case "text":
            return None
        case "json":
            return to_json(value)
        case "latex":
            return to_latex(value)
        case "bfile":
            return to_bfile(value, offset, warn)
        case "dot":
            return to_dot(value)
    return to_expression(value, PROGRAMS[name])
