"""What may stand at the cursor."""

import os
import re
from contextlib import suppress
from itertools import takewhile

from hexdsl.grammar.lexer import tokens
from hexdsl.grammar.parser import expected
from hexdsl.interactive import manual
from hexdsl.interactive.editing import dotted_name_ending
from hexdsl.interactive.lattice_topics import LATTICE_CLAUSES, SITE_NAMES
from hexdsl.interactive.topics import GRAMMAR_CLAUSES, STATEMENTS
from hexdsl.language import files
from hexdsl.language.scope import Scope
from hexdsl.values.kinds import Opaque
from hexdsl.values.printing import printable

_IMPORT = r"(?:^|;)\s*(?:import|read)\s+"
_TOPIC = r"^\s*(?:\?\s*|help\s*\(\s*)$"
# In a lattice, the words after which an expression is evaluated at a site.
_AT_A_SITE = ("rule", "weight", "total", "distinct", "then")


def candidates(before: str, scope: Scope) -> tuple[int, dict[str, str]]:
    """Where the last word starts, and the words that may replace it, each with a note."""
    line = before.rpartition("\n")[2]
    if path := re.search(_IMPORT + "([\"'])([^\"']*)$", line):
        folder, stem = os.path.split(path[2])
        return len(before) - len(stem), _paths(folder, stem, path[1])
    owner, _, stem = dotted_name_ending(before).rpartition(".")
    start = len(before) - len(stem)
    if _in_prose(line):
        return start, {}
    found = _members(owner, scope) if owner else _words(before[:start], scope)
    hidden = () if stem.startswith("_") else "_"
    words = [word for word in found if word.startswith(stem) and not word.startswith(hidden)]
    return start, {word: found[word] for word in sorted(words, key=str.lower)}


def _in_prose(line: str) -> bool:
    """Whether the line ends inside a comment or a string."""
    return any(
        kind == "comment" or (kind == "error" and line[start] in "\"'")
        for kind, start, _ in tokens(line)
    )


def _paths(folder: str, stem: str, quote: str) -> dict[str, str]:
    found = {}
    with suppress(OSError, ValueError), os.scandir(folder or ".") as entries:
        for entry in entries:
            name = entry.name
            if name.startswith(stem) and (stem or name[0] != ".") and name == printable(name):
                if entry.is_dir():
                    found[name + "/"] = ""
                elif name.endswith(".hex"):
                    found[name + quote] = ""
    return dict(sorted(found.items()))


def _members(owner: str, scope: Scope) -> dict[str, str]:
    value = scope.find(owner)
    members = value.members() if isinstance(value, Opaque) else {}
    return {name: manual.gist(member) for name, member in members.items()}


def _words(before: str, scope: Scope) -> dict[str, str]:
    programs = dict.fromkeys(files.bundled_names(), "a bundled program")
    if re.search(_IMPORT + "$", before.rpartition("\n")[2]):
        return programs
    names = {name: manual.gist(value) for name, value in scope.names.copy().items()}
    if re.match(_TOPIC, before):
        topics = SITE_NAMES | LATTICE_CLAUSES | GRAMMAR_CLAUSES | STATEMENTS
        return programs | _forms(topics) | names
    clause = _lattice_clause(before)
    forms = _forms(STATEMENTS | (GRAMMAR_CLAUSES if clause is None else LATTICE_CLAUSES))
    allowed = expected(before)
    keywords = {word: forms.get(word, "") for word in allowed - {"NAME"}}
    if "NAME" not in allowed:
        return keywords
    # The input's own names are not defined yet: a block's parameters, a letter, a loop's variable.
    typed = {before[start:end]: "" for kind, start, end in tokens(before) if kind == "name"}
    asking = {} if before.strip() else {"help": "help(name)"}
    return typed | asking | names | _site_names(before, clause) | keywords


def _site_names(before: str, clause: str | None) -> dict[str, str]:
    """Those that have a value in this clause, going by the lattice's clauses so far."""
    said = [before[start:end] for kind, start, end in tokens(before) if kind == "keyword"]
    own = set(takewhile("lattice".__ne__, reversed(said)))
    names = {"row", "bonds"} if clause in _AT_A_SITE else set()
    if own & {"board", "graph", "columns"} and (names or clause in ("bond", "connect")):
        names |= {"place", "column", "row"} | ({"ends"} if clause == "weight" else set())
        if "graph" in own:
            names = names - {"column", "row"} | {"neighbours"}
    return _forms({name: SITE_NAMES[name] for name in names})


def _forms(topics: dict[str, str]) -> dict[str, str]:
    return {word: text.partition("\n")[0] for word, text in topics.items()}


def _lattice_clause(before: str) -> str | None:
    """The word that began this part of a lattice's clause: "" before the first, None outside."""
    clause = None
    for kind, start, end in tokens(before):
        word = before[start:end] if kind == "keyword" else ""
        if word in ("lattice", "end"):
            clause = "" if word == "lattice" else None
        elif clause == "weight" and word == "bond":
            continue  # As in `per bond else`.
        elif clause is not None and word in (*LATTICE_CLAUSES, "is", "then"):
            clause = word
    return clause
