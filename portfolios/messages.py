"""Defines messages that name an option as data, so that each front end can word it.

An option is named by its argument in Python, and a command by its function:

>>> message("Give ", option(skip={"State": "Spare"}), " to ", option(function="import_register"))
'Give skip={"State": "Spare"} to import_register'
"""

import json
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

Options = Mapping[str, Any]  # the value of each option; "" names the option with no value
Wording = Callable[[Options], str]


def as_arguments(options: Options) -> str:
    """Return the options as a caller in Python writes them."""

    def written(name: str, value: Any) -> str:
        if name == "function" or value == "":
            return str(value or f"{name}=")
        return f"{name}={value if value is True else json.dumps(value, ensure_ascii=False)}"

    return ", ".join(written(*each) for each in options.items())


_wording: ContextVar[Wording] = ContextVar("wording", default=as_arguments)


@contextmanager
def worded_by(wording: Wording) -> Iterator[None]:
    """Have the messages that are made inside this block use a front end's wording."""
    token = _wording.set(wording)
    try:
        yield
    finally:
        _wording.reset(token)


class Message(str):
    """This text remembers the options in it. An f-string keeps its words but not its parts."""

    parts: tuple[str | Options, ...]

    def __str__(self) -> str:
        return self


def message(*pieces: str | Options) -> str:
    """Join texts and options. The result is a `Message` if it names any option."""
    parts = tuple(part for piece in pieces for part in getattr(piece, "parts", [piece]))
    text = _worded(parts, _wording.get())
    if all(isinstance(part, str) for part in parts):
        return text
    made = Message(text)
    made.parts = parts
    return made


def joined(separator: str, texts: Iterable[str]) -> str:
    """Join texts as `str.join` does, but keep the options in them."""
    return message(*[piece for text in texts for piece in (separator, text)][1:])


def option(**options: Any) -> str:
    """Return a message that names these options and says nothing else."""
    return message(options)


def reworded(text: str, wording: Wording) -> str:
    """Return a text with any options in it said in another wording."""
    return _worded(text.parts, wording) if isinstance(text, Message) else text


def _worded(parts: tuple[str | Options, ...], wording: Wording) -> str:
    return "".join(part if isinstance(part, str) else wording(part) for part in parts)
