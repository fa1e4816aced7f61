"""Answer one input at the prompt: a command, a question, or a part of program."""

import gc
import re
import sys
import time
from collections.abc import Callable
from difflib import get_close_matches
from os.path import expanduser
from pathlib import Path
from typing import NamedTuple

from hexdsl import HexError, Limits, Output, Session
from hexdsl.repl import storage
from hexdsl.repl.screen import Screen, harmless


def split_command(text: str) -> tuple[str, str]:
    """The name and the argument. The name of anything but a command is empty."""
    match = re.fullmatch(r"\s*:(\S+)\s*(.*)", text, re.DOTALL)
    return (match[1], match[2]) if match else ("", text)


def takes_program(name: str) -> bool:
    return not name or (name in COMMANDS and COMMANDS[name].argument == "[INPUT]")


def unclosed(text: str) -> int:
    """How many blocks and brackets have to be closed before this input can be answered."""
    name, rest = split_command(text)
    return Session.unclosed(rest) if takes_program(name) else 0


class Conversation:
    def __init__(
        self,
        limits: Limits,
        screen: Screen,
        checkpoint: str | None = None,
        scheduler: str | None = None,
        spill: str | None = None,
    ) -> None:
        self.screen = screen
        self._places = {"checkpoint": checkpoint, "scheduler": scheduler, "spill": spill}
        self._begin(limits)

    def _begin(self, limits: Limits) -> None:
        self.session = Session(limits, files=True, **self._places)
        self.session.warn = self.screen.complain
        self.session.watcher = self.screen.progress
        self._comment = ""
        self._seconds = 0.0

    def answer(self, text: str) -> None:
        """Raises EOFError when the user leaves."""
        began = time.monotonic()
        try:
            with self.screen.working():
                self.dispatch(text)
        except HexError as error:
            self.screen.complain(error)
        except KeyboardInterrupt:
            self.screen.write("", sys.stderr)  # Past the terminal's own ^C.
            self.screen.remark("interrupted; the definitions are kept")
        self._seconds = time.monotonic() - began

    def dispatch(self, text: str) -> None:
        """Unlike answer(), it leaves errors and interrupts to the caller."""
        comment, self._comment = self._comment, ""
        name, rest = split_command(text)
        words = [kind for kind, _, _ in Session.tokens(text.strip()) if kind != "operator"]
        if name:
            self._command(name, rest.strip())
        elif question := re.fullmatch(r"\?\s*(\S*)|([\w.]+)\?", text.strip()):
            self._help(question[1] or question[2] or "")
        elif (asked := re.fullmatch(r"""help +["']?(:?[\w.]+).*""", text.strip())) and (
            "help" not in self.session.names()
        ):
            self._help(asked[1])
        elif re.fullmatch(r"help|quit|exit", word := text.strip().removesuffix("()")) and (
            word not in self.session.names()
        ):
            self._command("help" if word == "help" else "quit", "")
        elif set(words) == {"comment"} and text.lstrip().startswith("#"):
            # It may be the help of the definition that comes next.
            self._comment = f"{comment}{text.strip()}\n"
        elif text.strip():
            above = comment if words[:1] == ["keyword"] else ""
            self.session.enter(above + text, self.screen.fitted)

    def _command(self, typed: str, argument: str) -> None:
        names = [name for name in COMMANDS if name.startswith(typed)]
        if typed not in COMMANDS and len(names) != 1:
            near = names or get_close_matches(typed, COMMANDS, n=1)
            hint = f"did you mean `:{near[0]}`?" if near else "`:help` lists the commands"
            raise HexError(f"there is no command :{harmless(typed)}", hint=hint)
        name = typed if typed in COMMANDS else names[0]
        command = COMMANDS[name]
        if (argument and not command.argument) or (command.argument == "FILE" and not argument):
            raise HexError(f"this command is written `{f':{name} {command.argument}'.strip()}`")
        command.action(self, argument)

    def _table(self, rows: dict[str, str]) -> None:
        width = max(map(len, rows))
        lines = (f"{left:{width}}  {right}" for left, right in rows.items())
        self.screen.whole(Output(text="\n".join(lines)))

    def _help(self, topic: str) -> None:
        commands = {f":{name} {each.argument}": each.help for name, each in COMMANDS.items()}
        if asked := {form: text for form, text in commands.items() if form.split()[0] == topic}:
            self._table(asked)
            return
        self.screen.whole(Output(text=self.session.help(topic) + ("" if topic else "\n")))
        if not topic:
            self._table(commands)

    def _load(self, name: str) -> None:
        self.session.run_file(_path(name), self.screen.fitted)

    def _reload(self, _: str) -> None:
        names = self.session.reload(self.screen.fitted)
        self.screen.remark(f"reloaded {', '.join(names)}" if names else "no file has been loaded")

    def _save(self, name: str, overwrite: bool = False) -> None:
        path = _path(name)
        if path.name and not path.suffix and not path.is_dir():
            path = path.with_suffix(".hex")
        try:
            if not (script := self.session.script(path.parent)):
                raise HexError("there are no definitions to save")
            storage.save(path, script, overwrite)
        except FileExistsError:
            hint = f"`:save! {harmless(name)}` replaces it"
            raise HexError(f"{harmless(str(path))} already exists", hint=hint) from None
        except (OSError, ValueError) as error:
            cause = getattr(error, "strerror", None) or "this cannot be written to a file"
            raise HexError(f"cannot save {harmless(str(path))}: {cause}") from None
        self.screen.remark(f"saved {path}")

    def _replace(self, name: str) -> None:
        self._save(name, overwrite=True)

    def _names(self, _: str) -> None:
        if names := self.session.names():
            self._table(names)
        else:
            self.screen.remark("nothing is defined yet")

    def _show(self, text: str) -> None:
        self.session.enter(text or "_", self.screen.whole)

    def _time(self, text: str) -> None:
        if text:
            self.session.names()  # So that loading the language is not counted.
            began = time.monotonic()
            self.session.enter(text, self.screen.fitted)
            self._seconds = time.monotonic() - began
        self.screen.remark(f"{self._seconds:.3f} s")

    def _limit(self, text: str) -> None:
        name, _, value = text.removeprefix("--").replace("=", " ").partition(" ")
        name = name.replace("_", "-")
        if value or (name and name not in self.session.limits.listed()):
            self.session.limits = self.session.limits.changed(name, value)
        listed = self.session.limits.listed()
        self._table({name: listed[name]} if name else listed)

    def _format(self, text: str) -> None:
        session = self.session
        words = re.fullmatch(r"(\S*)|(bfile)\s+(-?[0-9]{1,100})", text)
        if not words:
            raise HexError("this command is written `:format NAME` or `:format bfile OFFSET`")
        session.format = words[1] or words[2] or session.format
        session.offset = int(words[3] or session.offset)
        offset = f", from index {session.offset}" if session.format == "bfile" else ""
        others = "" if text else f"; the formats are {', '.join(session.FORMATS)}"
        self.screen.remark(f"values are written as {session.format}{offset}{others}")

    def _reset(self, _: str) -> None:
        old = self.session
        self._begin(old.limits)
        self.session.format, self.session.offset = old.format, old.offset
        del old
        gc.collect()  # A scope and its functions refer to each other.
        self.screen.remark("all definitions are forgotten")

    def _quit(self, _: str) -> None:
        raise EOFError


def _path(text: str) -> Path:
    is_quoted = len(text) > 1 and text[0] == text[-1] and text[0] in "\"'"
    return Path(expanduser(text[1:-1] if is_quoted else text))


class Command(NamedTuple):
    argument: str
    help: str
    action: Callable[[Conversation, str], None]


COMMANDS = {
    "load": Command("FILE", "run a file here", Conversation._load),
    "reload": Command("", "read the loaded and imported files again", Conversation._reload),
    "save": Command("FILE", "write the definitions as a program", Conversation._save),
    "save!": Command("FILE", "the same, replacing the file", Conversation._replace),
    "names": Command("", "list the definitions", Conversation._names),
    "show": Command("[INPUT]", "print a value, or the last, in full", Conversation._show),
    "time": Command("[INPUT]", "time an input, or the last", Conversation._time),
    "limit": Command("[NAME VALUE]", "list the limits, or set one", Conversation._limit),
    "format": Command(
        "[NAME OFFSET]", "write values as json, latex, a bfile and so on", Conversation._format
    ),
    "reset": Command("", "forget all definitions", Conversation._reset),
    "help": Command("[NAME]", "explain a name; so does ?NAME", Conversation._help),
    "quit": Command("", "leave; so does Ctrl-D", Conversation._quit),
}
