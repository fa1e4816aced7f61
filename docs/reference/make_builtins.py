"""Write builtins.md from the on-line help.

A built-in is described once. If a heading of the reference names it, its row only leads there.
"""

import re
from pathlib import Path

from hexdsl.interactive.topics import JOBS
from hexdsl.language.builtins.registry import FUNCTIONS

HERE = Path(__file__).resolve().parent
PAGE = HERE / "builtins.md"
HEAD = """# Built-ins

These are all the built-in functions, by job. A link leads to the full description. At the prompt,
`help(name)` shows each with an example, and `make docs` writes this page from that text. The
built-in constants are `z`, `pi` and `inf`.
"""


def sections() -> dict[str, str]:
    """For each name that a heading has in backquotes, the link to that heading."""
    links = {}
    for page in sorted(set(HERE.glob("*.md")) - {PAGE}):
        for heading in re.findall(r"^##+ (.*)", page.read_text(encoding="utf-8"), re.MULTILINE):
            anchor = re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-")
            for name in re.findall(r"`(\w+)`", heading):
                if name in links:
                    raise ValueError(f"{name} is described in {links[name]} and in {page.name}")
                links[name] = f"{page.name}#{anchor}"
    return links


def row(*cells: str) -> str:
    escaped = (" ".join(cell.split()).replace("|", r"\|").replace("*", r"\*") for cell in cells)
    return f"| {' | '.join(escaped)} |"


def rows(name: str, link: str | None) -> list[str]:
    overloads = FUNCTIONS[name].overloads
    if link:
        first_paragraph = overloads[0].help.partition("\n\n")[0]
        first_sentence = re.split(r"(?<=\.)\s", first_paragraph)[0]
        calls = ", ".join(f"[`{each.signature}`]({link})" for each in overloads)
        return [row(calls, first_sentence)]
    return [row(f"`{each.signature}`", each.help.rpartition("\n\n")[0]) for each in overloads]


def reference() -> str:
    links = sections()
    parts = [HEAD]
    for job, names in JOBS.items():
        table = [line for name in names for line in rows(name, links.get(name))]
        parts.append("\n".join([f"## {job}\n", "| Call | Result |", "|---|---|", *table, ""]))
    return "\n".join(parts)


if __name__ == "__main__":
    PAGE.write_text(reference(), encoding="utf-8")
