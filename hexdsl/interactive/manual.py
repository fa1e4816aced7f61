"""The on-line help: on words of the language, built-ins, bundled programs and definitions."""

import re
import textwrap
from collections.abc import Iterable, Mapping

from hexdsl.grammar.errors import HexError
from hexdsl.interactive.lattice_topics import LATTICE_CLAUSES, LATTICE_PAGES, SITE_NAMES
from hexdsl.interactive.topics import FIRST_STEPS, GRAMMAR_CLAUSES, JOBS, STATEMENTS, SUBJECTS
from hexdsl.language import files
from hexdsl.language.interpreter import Interpreter
from hexdsl.language.scope import Module, Scope, near_name
from hexdsl.values.kinds import Function, Overload, Value
from hexdsl.values.printing import brief, printable, summary_of

_WORDS = [*STATEMENTS.items(), *GRAMMAR_CLAUSES.items(), *LATTICE_PAGES, *SUBJECTS.items()]


def about(topic: str, interpreter: Interpreter) -> str:
    scope = interpreter.scope
    if topic in ("", "help"):
        return _overview()
    pages = _defined(topic, scope) + [_page(text) for word, text in _WORDS if word == topic]
    pages = pages or _bundled(topic, interpreter) or _containing(topic)
    if not pages:
        hint = near_name(topic, [*scope.names, *dict(_WORDS), *files.bundled_names()])
        raise HexError(
            f"there is no help on `{brief(topic)[1:-1]}`", hint=hint or "`help` lists the topics"
        )
    return printable("\n\n".join(pages))


def _page(text: str) -> str:
    heading, _, body = text.partition("\n")
    return f"{heading}\n{textwrap.indent(body.strip(), '    ')}".rstrip()


def _defined(name: str, scope: Scope) -> list[str]:
    value = scope.find(name, missing=scope)
    if value is scope:
        return []
    if isinstance(value, Function):
        return [_page(f"{each.signature}\n{each.help}") for each in value.overloads]
    if isinstance(value, Module):
        return [_program(value)]
    owner, _, last = name.rpartition(".")
    home = scope.find(owner)
    comments = home.scope.comments if isinstance(home, Module) else {} if owner else scope.comments
    return [_page(f"{name} = {brief(value)}\n{comments.get(last) or summary_of(value)}")]


def _bundled(topic: str, interpreter: Interpreter) -> list[str]:
    """The help on a bundled program, or on what one defines, before it is imported."""
    pages = []
    for name in files.bundled_names():
        module = interpreter.load(files.bundled(name))
        if topic == name:
            return [_program(module)]
        member = topic.removeprefix(f"{name}.")
        if member in module.members():
            pages += [f"After `read {name}`: {page}" for page in _defined(member, module.scope)]
    return pages


def _containing(word: str) -> list[str]:
    """The forms in which a word such as `where` or `end` stands."""
    if len(word) < 2 or not word.islower():
        return []
    return [_page(text) for _, text in _WORDS if word in re.findall(r"\w+", text.split("\n")[0])]


def _program(module: Module) -> str:
    lines: list[str] = []
    for name, value in module.members().items():
        if isinstance(value, Function):
            lines += map(headline, value.overloads)
        else:
            lines.append(f"{name}: {gist(value)}")
    return _page("\n".join([module.name, module.help, "", *lines]))


def _overview() -> str:
    words: dict[str, Iterable[str]] = {
        "Statements": STATEMENTS,
        "In a grammar": GRAMMAR_CLAUSES,
        "In a lattice": LATTICE_CLAUSES,
        "At a site": SITE_NAMES,
        "Programs": files.bundled_names(),
    }
    paragraphs = [
        "Say what to count, and then ask about it:",
        textwrap.indent(FIRST_STEPS, "  "),
        _lists(words),
        _lists(JOBS),
        "help(name) explains each, with an example. See also help(reals), help(counters).",
    ]
    return "\n\n".join(paragraphs)


def _lists(groups: Mapping[str, Iterable[str]]) -> str:
    return "\n".join(
        textwrap.fill(" ".join(words), 79, initial_indent=f"{title:15}", subsequent_indent=" " * 15)
        for title, words in groups.items()
    )


def headline(overload: Overload) -> str:
    """The signature, and the first sentence of the help."""
    sentence = " ".join(overload.help.partition("\n\n")[0].split()).partition(". ")[0]
    return printable(f"{overload.signature}  {sentence.removesuffix('.')}".rstrip())


def gist(value: Value) -> str:
    """A few words that cost nothing to find, however large the value."""
    if isinstance(value, Function):
        return printable(", ".join(overload.signature for overload in value.overloads))
    return summary_of(value)


def offer(module: Module, alias: str | None) -> str:
    """A line that says what an import has brought."""
    names = ", ".join(name for name in module.members() if name not in module.scope.symbols)
    symbols = ", ".join(sorted(module.scope.symbols))
    where = f" as {alias}" if alias else ""
    parts = [names or "no definitions", *([f"symbols {symbols}"] if symbols else [])]
    return printable(f"{module.name}{where}: {'; '.join(parts)}. Try help(name).")
