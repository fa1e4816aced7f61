"""Tab: the commands and their arguments are completed here, the language by the session."""

from collections.abc import Iterable

from prompt_toolkit.completion import CompleteEvent, Completer, Completion, PathCompleter
from prompt_toolkit.document import Document

from hexdsl.repl.conversation import COMMANDS, Conversation, split_command


class Completions(Completer):
    def __init__(self, conversation: Conversation) -> None:
        self._conversation = conversation

    def get_completions(self, document: Document, event: CompleteEvent) -> Iterable[Completion]:
        before = document.text_before_cursor.lstrip()
        session = self._conversation.session
        name, rest = split_command(before)
        if before == f":{name}":
            return _starting(before, {f":{word}": each.help for word, each in COMMANDS.items()})
        if name == "limit":
            return _starting(rest, session.limits.listed())
        if name == "format":
            return _starting(rest, dict.fromkeys(session.FORMATS, ""))
        if name in COMMANDS and COMMANDS[name].argument == "FILE":
            return _paths(rest.lstrip("\"'"), event)
        text = f"?{rest}" if name == "help" else rest
        start, words = session.completions(text)
        return _starting(text[start:], words)


def _starting(stem: str, words: dict[str, str]) -> Iterable[Completion]:
    for word, note in words.items():
        if word.startswith(stem):
            yield Completion(word, -len(stem), display_meta=note)


def _paths(typed: str, event: CompleteEvent) -> Iterable[Completion]:
    for found in PathCompleter(expanduser=True).get_completions(Document(typed), event):
        if found.display_text.endswith("/"):
            yield Completion(found.text + "/", display=found.display)
        elif found.display_text.endswith(".hex"):
            yield found
