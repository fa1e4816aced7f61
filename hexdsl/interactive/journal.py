"""The statements that have succeeded in a session, and a program that repeats their effect.

A `let` is computed at once, so it may need a definition that has since been replaced, or a value
that was only shown. Those are kept in their place; whatever nothing needs is left out.
"""

import os
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path

from hexdsl.grammar import tree
from hexdsl.language.definitions import LAST, comment_lines, names_bound, names_read, nodes_in
from hexdsl.language.folders import READERS
from hexdsl.values.printing import show


@dataclass(eq=False)
class _JournalEntry:
    statement: tree.Statement
    folder: Path
    # The entries without which this one would give another value.
    needs: list["_JournalEntry"] = field(default_factory=list)
    # The names that its functions and grammars look up whenever they are used.
    later: set[str] = field(default_factory=set)


# By name, the entries now in force: a function's by number of parameters, a value's under None.
_InForce = dict[str, dict[int | None, _JournalEntry]]


class Journal:
    def __init__(self) -> None:
        self._statements: list[tuple[tree.Statement, Path]] = []

    def record(self, statement: tree.Statement, folder: Path) -> None:
        if not isinstance(statement, tree.Assert):
            self._statements.append((statement, folder))

    def script(self, folder: Path) -> str:
        entries = [_JournalEntry(*each) for each in self._statements]
        in_force: _InForce = {}
        for entry in entries:
            _apply(entry, in_force)
        waiting = _reached(in_force.keys() - {LAST}, in_force)
        waiting += [e for e in entries if isinstance(e.statement, tree.Import | tree.Symbols)]
        kept = set()
        while waiting:
            if (entry := waiting.pop()) not in kept:
                kept.add(entry)
                waiting += entry.needs
        texts: list[str] = []
        for entry in filter(kept.__contains__, entries):
            text = _text(entry, folder, set(READERS) - in_force.keys())
            if not (
                isinstance(entry.statement, tree.Import | tree.Symbols) and [text] == texts[-1:]
            ):
                texts.append(text)
        spaced = "".join(f"\n{text}\n\n" if "\n" in text else f"{text}\n" for text in texts)
        return spaced.replace("\n\n\n", "\n\n").strip("\n") + "\n" if texts else ""


def _apply(entry: _JournalEntry, in_force: _InForce) -> None:
    statement = entry.statement
    if isinstance(statement, tree.Definition | tree.BlockStatement):
        entry.later = names_read(statement)
        if statement.parameters is not None:
            in_force.setdefault(statement.name, {})[len(statement.parameters)] = entry
            return
    elif isinstance(statement, tree.Let | tree.Show):
        entry.needs = _reached(names_read(statement), in_force)
        entry.later = {name for each in entry.needs for name in each.later}
    for name in names_bound(statement):
        in_force[name] = {None: entry}


def _reached(names: Iterable[str], in_force: _InForce) -> list[_JournalEntry]:
    """The entries that using these names now may consult."""
    seen = set(names)
    waiting = list(seen)
    reached = []
    while waiting:
        for entry in in_force.get(waiting.pop(), {}).values():
            reached.append(entry)
            waiting += entry.later - seen
            seen |= entry.later
    return reached


def _text(entry: _JournalEntry, folder: Path, readers: set[str]) -> str:
    statement = entry.statement
    if isinstance(statement, tree.Import) and isinstance(statement.target, tree.Literal):
        alias = f" as {statement.alias}" if statement.alias else ""
        return f"import {_moved(statement.target, entry.folder, folder)}{alias}"
    text, start = statement.span.text, statement.span.start
    for path in sorted(_paths_read(statement, readers), key=lambda each: -each.span.start):
        if os.path.isfile(entry.folder / str(path.value)):
            before, after = text[: path.span.start - start], text[path.span.end - start :]
            text = before + _moved(path, entry.folder, folder) + after
    if isinstance(statement, tree.Show):
        return f"let {LAST} = {text}"
    return "\n".join([*comment_lines(statement.span), text])


def _paths_read(statement: tree.Statement, readers: set[str]) -> Iterator[tree.Literal]:
    for node in nodes_in(statement):
        match node:
            case tree.Call(function=tree.Name(name=name), arguments=[tree.Literal() as path, *_]):
                if name in readers and isinstance(path.value, str):
                    yield path


def _moved(written: tree.Literal, old: Path, new: Path) -> str:
    """A path from the old folder, as one from the new."""
    path = Path(str(written.value))
    if not path.is_absolute():
        path = Path(os.path.relpath((old / path).parent.resolve(), new.resolve()), path.name)
    return show(path.as_posix())
