"""Words the options that a remedy names, for the terminal and for the application."""

import re

from portfolios.messages import Message, Options, message

HOW_TO_OPEN_A_TEMPLATE = (
    "Save the workbook. Run proofplan serve and drop it on the page, or run proofplan check with "
    "its name."
)
_FLAGS = {
    "columns": "map",
    "overwrite": "force",
    "answers": "answer",
    "types": "type",
}  # the others are spelt like their arguments
_COMMANDS = {"import_register": "proofplan import", "build_site": "`proofplan init`"}
_SCREENS = {"import_register": "An import", "build_site": "The Start screen"}
_CONTROLS = {
    "columns": "Read as",
    "fill": "your own value",
    "ignore": "Leave out",
    "keep": "a rule on the rows to read",
    "length_unit": "the unit chosen under More options",
    "overwrite": "Add a register",
    "sheet": "a choice under Sheets",
    "skip": "a rule on the rows to leave out",
    "table": "another choice under It holds",
}
_CONTROLS_WITH_VALUES = {
    "columns": "Read as {1} for {0}",
    "fill": "a value for blank cells ({0}: {1})",
    "keep": "a rule to read only rows whose {0} is {1}",
    "skip": "a rule to leave out rows whose {0} is {1}",
}
_SAVED_FLAG = re.compile(
    r'(?<!\S)--(fill|keep|skip|map|sheet|force|table)\b(?: "([^="]*)=([^"]*)")?'
)


def as_flags(options: Options) -> str:
    """Return the options as they are typed in the terminal.

    >>> as_flags({"overwrite": True, "table": "history", "columns": {"Pre-test": "result"}})
    '--force --table history --map "Pre-test=result"'
    """
    words = []
    for name, value in options.items():
        flag = "--" + _FLAGS.get(name, name).replace("_", "-")
        if name == "function":
            words.append(_COMMANDS.get(value) or str(value))
        elif name == "values":
            words += ['--means "{}: {}={}"'.format(*each) for each in _meanings(value)]
        elif isinstance(value, dict):
            words += [f'{flag} "{header}={cell}"' for header, cell in value.items()]
        elif value in (True, ""):
            words.append(flag)
        else:
            words.append(f'{flag} "{value}"' if name in ("ignore", "carry") else f"{flag} {value}")
    return " ".join(words)


def _meanings(values: Options) -> list[tuple[str, str, str]]:
    """Return each header, with a cell under it and what that cell means."""
    return [(header, cell, to) for header, own in values.items() for cell, to in own.items()]


def as_controls(options: Options) -> str:
    """Return the options as the controls of the application that set them.

    >>> as_controls({"skip": {"State": "Spare"}})
    'a rule to leave out rows whose State is Spare'
    """
    words = []
    for name, value in options.items():
        if name == "function":
            words.append(_SCREENS.get(value) or str(value))
        elif name == "values":
            words += ['"{1}" under {0} read as {2}'.format(*each) for each in _meanings(value)]
        elif isinstance(value, dict) and name in _CONTROLS_WITH_VALUES:
            words += [_CONTROLS_WITH_VALUES[name].format(*pair) for pair in value.items()]
        else:
            words.append(_CONTROLS.get(name, name.replace("_", " ")))
    return ", ".join(words)


def with_saved_flags(text: str) -> str:
    """Return a note that release 2 saved as plain text, with its flags read back as options.

    >>> with_saved_flags('If it was not, give --skip "State=Spare".')
    'If it was not, give skip={"State": "Spare"}.'
    """
    if isinstance(text, Message):
        return text
    names = {flag: name for name, flag in _FLAGS.items()}
    start, *rest = _SAVED_FLAG.split(text)
    parts: list[str | Options] = [start]
    for flag, header, cell, after in zip(*[iter(rest)] * 4, strict=True):
        parts += [{names.get(flag, flag): {header: cell} if header else ""}, after]
    return message(*parts)
