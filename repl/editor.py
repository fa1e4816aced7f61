"""The line editor: its keys, colours, toolbar and history."""

import os
import sys
import threading
from collections.abc import Callable, Iterable

from prompt_toolkit import PromptSession
from prompt_toolkit.auto_suggest import AutoSuggestFromHistory
from prompt_toolkit.document import Document
from prompt_toolkit.filters import Condition, completion_is_selected, is_done, is_searching
from prompt_toolkit.formatted_text import StyleAndTextTuples
from prompt_toolkit.history import History
from prompt_toolkit.key_binding import KeyBindings, KeyPressEvent
from prompt_toolkit.layout import ConditionalContainer, FormattedTextControl, HSplit, Layout, Window
from prompt_toolkit.lexers import Lexer
from prompt_toolkit.output import ColorDepth, create_output
from prompt_toolkit.styles import Style

from hexdsl import Session
from hexdsl.repl import storage
from hexdsl.repl.completer import Completions
from hexdsl.repl.console import has_colour
from hexdsl.repl.conversation import Conversation, split_command, takes_program, unclosed

_INDENT = "    "
# The terminal's own colours, which suit its background.
_STYLE = {
    "prompt": "ansigreen bold",
    "prompt-continuation": "ansigreen nobold",
    "hex.keyword": "ansimagenta bold",
    "hex.number": "ansicyan",
    "hex.string": "ansiyellow",
    "hex.comment": "ansibrightblack italic",
    "hex.error": "ansired",
    "signature": "ansiblue",
}


class _History(History):
    def load_history_strings(self) -> Iterable[str]:
        return reversed(storage.read_history())

    def store_string(self, string: str) -> None:
        storage.add_to_history(string)


class _Highlighter(Lexer):
    def lex_document(self, document: Document) -> Callable[[int], StyleAndTextTuples]:
        text = document.text
        name, rest = split_command(text)
        offset = len(text) - len(rest) if name else int(text.startswith("?"))
        texts = [("class:hex.keyword", text[:offset])]
        done = offset
        if takes_program(name):
            for kind, start, end in Session.tokens(text[offset:]):
                texts.append(("", text[done : offset + start]))
                done = offset + end
                texts.append((f"class:hex.{kind}", text[offset + start : done]))
        texts.append(("", text[done:]))
        lines: list[StyleAndTextTuples] = [[]]
        for style, part in texts:
            first, *others = part.split("\n")
            lines[-1].append((style, first))
            lines += [[(style, other)] for other in others]
        return lambda number: lines[number] if number < len(lines) else []


def _keys() -> KeyBindings:
    keys = KeyBindings()

    @keys.add("enter", filter=~is_searching & ~completion_is_selected)
    def _enter(event: KeyPressEvent) -> None:
        buffer = event.current_buffer
        above, _, last = buffer.text.rpartition("\n")
        if above and last.strip() == "end" and buffer.document.on_last_line:
            buffer.document = Document(f"{above}\nend")
        if unclosed(buffer.text):
            _new_line(event)
        else:
            buffer.text = buffer.text.rstrip()
            buffer.validate_and_handle()

    @keys.add("enter", filter=completion_is_selected)
    def _take_completion(event: KeyPressEvent) -> None:
        event.current_buffer.complete_state = None

    @keys.add("escape", "enter", filter=~is_searching)
    def _new_line(event: KeyPressEvent) -> None:
        buffer = event.current_buffer
        buffer.insert_text("\n" + _INDENT * unclosed(buffer.document.text_before_cursor))

    return keys


def editor(conversation: Conversation, first: str, further: str) -> Callable[[], str]:
    """A function that reads one whole input."""
    # Nothing here needs the cursor's position, and a terminal that does not tell it costs seconds.
    os.environ["PROMPT_TOOLKIT_NO_CPR"] = "1"
    prompt: PromptSession[str] = PromptSession(
        first,
        multiline=True,
        prompt_continuation=further,
        completer=Completions(conversation),
        complete_while_typing=False,
        complete_in_thread=True,
        history=_History(),
        auto_suggest=AutoSuggestFromHistory(),
        key_bindings=_keys(),
        enable_suspend=True,
        style=Style.from_dict(_STYLE),
        include_default_pygments_style=False,
        color_depth=None if has_colour(sys.stderr) else ColorDepth.MONOCHROME,
        output=create_output(sys.stderr),
    )

    def signatures() -> str:
        before = prompt.default_buffer.document.text_before_cursor
        return "\n".join(conversation.session.signatures(split_command(before)[1]))

    control = FormattedTextControl(signatures, style="class:signature")
    line = Window(control, dont_extend_height=True, wrap_lines=True)
    toolbar = ConditionalContainer(line, Condition(lambda: bool(signatures())) & ~is_done)
    prompt.app.layout = Layout(HSplit([prompt.layout.container, toolbar]), prompt.default_buffer)

    def warm() -> None:
        """Load the language while the user types, and give way to each key at once."""
        interval = sys.getswitchinterval()
        sys.setswitchinterval(0.0002)
        Session.tokens("0")
        prompt.lexer = _Highlighter()  # Until now, text was plain rather than late.
        prompt.app.invalidate()
        conversation.session.names()
        sys.setswitchinterval(interval)
        prompt.app.invalidate()

    def once_drawn(_: object) -> None:
        prompt.app.after_render -= once_drawn
        threading.Thread(target=warm, daemon=True).start()

    prompt.app.after_render += once_drawn
    return prompt.prompt
