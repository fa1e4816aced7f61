"""Find and read .hex files."""

from pathlib import Path

from hexdsl.grammar.errors import HexError, Source
from hexdsl.language.scope import near_name

LIBRARY = Path(__file__).parent.parent / "library"


def bundled_names() -> list[str]:
    return sorted(path.stem for path in LIBRARY.glob("[!_]*.hex"))


def bundled(name: str) -> Path:
    names = bundled_names()
    if name not in names:
        hint = near_name(name, names) or f"they are {', '.join(names)}; a file's path needs quotes"
        raise HexError(f"there is no bundled program named {name}", hint=hint)
    return LIBRARY / f"{name}.hex"


def imported(name: str, folder: Path) -> Path:
    return folder / name


def read(path: Path) -> Source:
    try:
        return Source(str(path), path.read_text(encoding="utf-8-sig"))
    except (OSError, ValueError) as error:
        raise HexError(f"cannot read {path}: {getattr(error, 'strerror', error)}") from None
