"""The state behind a session: one scope, and the record of how it came to be."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path

from hexdsl.grammar import tree
from hexdsl.grammar.errors import HexError, HexWarning, LimitError, Source, Span
from hexdsl.grammar.parser import parse
from hexdsl.interactive import completion, editing, manual
from hexdsl.interactive.journal import Journal
from hexdsl.language import files
from hexdsl.language.definitions import LAST
from hexdsl.language.interpreter import Interpreter, located, topic_asked
from hexdsl.runtime import stopping
from hexdsl.values.kinds import Function, Picture, Value, forget_sizes
from hexdsl.values.output import Output
from hexdsl.values.printing import output_of, printable
from hexdsl.values.tables import Table

Emit = Callable[[Output], None]
Warn = Callable[[HexWarning], None]


class Workspace:
    def __init__(self, warn: Warn, export: Callable[[Value, Warn], str | None]) -> None:
        self._warn = warn
        self._export = export
        self.interpreter = Interpreter(warn)
        self.scope = self.interpreter.scope
        self.journal = Journal()
        # What reload() repeats, oldest first: by file, None to run it or the import that named it.
        self._read: dict[tuple[Path, str | None], tree.Import | None] = {}
        self._last: tuple[Value] | None = None

    def run(self, program: str | bytes, name: str, emit: Emit) -> None:
        source = Source(name, program) if isinstance(program, str) else files.decode(program, name)
        self._run(source, Path(), emit)

    def run_file(self, path: Path, emit: Emit) -> None:
        source = files.read(path)
        # Noted before it runs: a file with a fault is the one most likely to be reloaded.
        self._note(path, None)
        self._run(source, path.parent, emit)

    def enter(self, text: str, emit: Emit) -> None:
        self._run(Source("<prompt>", text), Path(), emit, typed=True)

    def evaluate(self, text: str, typed: bool) -> Value:
        """The last value, with nothing printed. Help is a string."""
        self.interpreter.forget_files()
        last = None
        for statement in parse(Source("<prompt>" if typed else "<string>", text)):
            with located(statement):
                topic = topic_asked(statement, self.scope)
                value = self._value(statement, Path(), typed) if topic is None else self.help(topic)
            last = value if isinstance(statement, tree.Show) else last
        return last

    def take(self, values: Mapping[str, Value]) -> None:
        """Define values that come from Python. A saved program can only say that they did."""
        for name, value in values.items():
            self.scope.bind(name, value)
            note = f"# {name} came from Python: define it here."
            span = Span(Source("<python>", note), 0, len(note))
            self.journal.record(
                tree.Let(span, tree.Name(span, name), tree.Literal(span, None)), Path()
            )

    def reload(self, emit: Emit) -> list[str]:
        read = list(self._read.items())
        for (path, _), statement in read:
            if statement is None:
                self._run(files.read(path), path.parent, emit)
            else:
                self.interpreter.forget_files()
                self._execute(statement, Path(), emit, typed=False)
        return list(dict.fromkeys(printable(str(path)) for (path, _), _ in read))

    def _note(self, path: Path, statement: tree.Import | None) -> None:
        key = path, statement.span.text if statement else None
        self._read.pop(key, None)
        self._read[key] = statement

    def _run(self, source: Source, folder: Path, emit: Emit, typed: bool = False) -> None:
        self.interpreter.forget_files()
        for statement in parse(source):
            self._execute(statement, folder, emit, typed)

    def _execute(self, statement: tree.Statement, folder: Path, emit: Emit, typed: bool) -> None:
        with located(statement):
            if (topic := topic_asked(statement, self.scope)) is not None:
                text = self.help(topic)
                # What a program prints may have another program as its reader.
                emit(Output(text=text, exported=None if typed else self._exported(text, statement)))
                return
            value = self._value(statement, folder, typed)
            if isinstance(statement, tree.Show):
                output = self._output(value, statement)
                stopping.check()  # The caller may have moved on.
                emit(output)
            elif typed and isinstance(statement, tree.Import):
                emit(Output(text=manual.offer(value, statement.alias)))

    def _value(self, statement: tree.Statement, folder: Path, typed: bool) -> Value:
        """Run a statement, and keep what `_`, saving and reloading need of it."""
        if typed and self._last is not None:
            self.scope.bind(LAST, self._last[0])
            self._last = None
        value = self.interpreter.execute(statement, self.scope, folder)
        self.journal.record(statement, folder)
        match statement:
            case tree.Show():
                self._last = (value,)
            case tree.Import(target=tree.Literal(value=path)) if typed:
                self._note(Path(str(path)), statement)
        return value

    def _output(self, value: Value, statement: tree.Statement) -> Output:
        output = replace(output_of(value), exported=self._exported(value, statement))
        if isinstance(value, Table):
            return replace(output, html=value.html())
        try:
            return replace(output, svg=value.svg()) if isinstance(value, Picture) else output
        except LimitError:
            raise
        except HexError as error:  # A library is missing, and the text needs none.
            return replace(output, _no_svg=error)

    def _exported(self, value: Value, statement: tree.Statement) -> str | None:
        return self._export(value, lambda warning: self._warn(warning._at(statement.span)))

    def forget_answers(self) -> None:
        """Drop all that is kept only for speed."""
        self.interpreter.runtime.models.clear()
        forget_sizes()

    def names(self) -> dict[str, str]:
        names = sorted((name for name in self.scope.definitions if name != LAST), key=str.lower)
        return {name: manual.gist(self.scope.definitions[name]) for name in names}

    def help(self, topic: str) -> str:
        return manual.about(topic, self.interpreter)

    def completions(self, before: str) -> tuple[int, dict[str, str]]:
        return completion.candidates(before, self.scope)

    def signatures(self, before: str) -> list[str]:
        for name in editing.open_calls(before):
            if isinstance(function := self.scope.find(name), Function):
                return [manual.headline(overload) for overload in function.overloads]
        return []
