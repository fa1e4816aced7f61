"""Write builtins.md from the on-line help."""

import re
import textwrap
from pathlib import Path
from typing import NamedTuple

from hexdsl import Session

HEAD = """# Built-ins, clauses and statements

`make docs` writes this page from the text that `help(name)` shows. A line that starts with `#>` is
what the line above it prints. The [bundled programs](library.md) have a page of their own.
"""


class Page(NamedTuple):
    form: str
    prose: str
    example: str


def topics(session: Session) -> dict[str, list[str]]:
    """The lists that `help` shows, by title."""
    lists = session.help().split("\n\n")[-2]
    return {title: names for title, *names in map(str.split, re.split(r"\n(?=\S)", lists))}


def pages(session: Session, name: str) -> list[Page]:
    """One for each definition of the name."""
    found = []
    for text in re.split(r"\n\n(?=\S)", session.help(name)):
        form, _, body = text.partition("\n")
        prose, _, example = textwrap.dedent(body).rpartition("\n\n")
        found.append(Page(form, prose, example))
    return found


def reference() -> str:
    session = Session()
    listed = topics(session)
    parts = [HEAD]
    for title in ("Built-ins", "Clauses", "Sites", "Statements"):
        links = " ".join(f"[`{name}`](#{name})" for name in listed[title])
        parts.append(f"## {title}\n\n{textwrap.fill(links, 100, break_on_hyphens=False)}\n")
        for name in listed[title]:
            parts.append(f"### {name}\n")
            for page in pages(session, name):
                parts.append(f"`{page.form}`\n\n{page.prose}\n\n```\n{page.example}\n```\n")
    return "\n".join(parts)


if __name__ == "__main__":
    Path(__file__).with_name("builtins.md").write_text(reference(), encoding="utf-8")
