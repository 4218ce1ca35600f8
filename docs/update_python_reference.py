"""Rewrites python-reference.md from the docstrings: python docs/update_python_reference.py"""

import inspect
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import cache, reduce
from pathlib import Path
from typing import Any

import griffe

import proofplan
from optimizer.presentation.shown import Shown

PAGE = Path(__file__).with_name("python-reference.md")
MARKER = "<!-- Below this line, update_python_reference.py writes the page from the docstrings. -->"
TOPICS = {
    "Sites": "load_site build_site write_site demo_site synthetic_site Site InputError",
    "Changing a site": "change_site revisions revision_changes restore",
    "Importing a register": "import_register ImportedRegister",
    "Planning": "plan evaluate write load_plan Plan Progress frontier Frontier",
    "What-if questions": "what_if WhatIf defer approve_deferral write_deferral Deferral turnaround "
    "write_turnaround Turnaround compare_scenarios ScenarioComparison",
    "ALARP cases and SIL sheets": "alarp_cases alarp_html write_alarp_cases hazard_cases "
    "hazard_html sil_sheets write_sil_sheets SilSheet",
    "Running the programme": "import_records ImportedRecords status write_status Status compliance "
    "rate_evidence demand_evidence with_updated_rates roll_forward write_rolled Rolled",
    "Approvals": "approve Approved",
    "The maintenance system": "change_list reconcile",
    "Checking the installation": "verify __version__",
}
MODELS = {
    "safety_function": "safety-functions",
    "relief_valve": "relief-valves",
    "pipeline": "pipelines",
    "inspection": "inspection",
    "human_error": "human-error",
}
# A constant has no docstring, so its text and its example are here.
CONSTANTS = {
    "__version__": (
        "The version of proofplan, as text. Each saved plan records it.",
        '>>> tuple(map(int, proofplan.__version__.split("."))) >= (0, 2)\nTrue',
    ),
    "STATES": (
        "The names of a relief valve's six states, in the order of `ReliefValve.states`.",
        '>>> STATES.index("failed") + 1  # the paper counts from 1\n3',
    ),
}
TAKEN_AS_PATHS = ("site", "plan", "earlier")
_PLAIN_TYPES = {
    "str | PathLike[str]": "path",
    "Place": "path",
    "pd.": "",
    "FloatArray": "array",
    "ArrayLike": "number or array",
    "Levels": "number or list",
    "records.": "",
    "TableInput": "table",
    "Pins": "Mapping[str, tuple]",
}


@dataclass
class Entry:
    """One public name, with its docstring taken apart."""

    name: str
    value: Any
    source: Any = None  # griffe's reading of the code
    text: str = ""
    parameters: dict[str, str] = field(default_factory=dict)
    attributes: dict[str, str] = field(default_factory=dict)
    returns: str = ""
    raises: list[tuple[str, str]] = field(default_factory=list)
    example: str = ""
    members: list["Entry"] = field(default_factory=list)

    @property
    def takes_paths(self) -> bool:
        return hasattr(self.value, "__wrapped__") and inspect.isfunction(self.value)


@cache
def _code() -> griffe.ModulesCollection:
    loader = griffe.GriffeLoader(search_paths=[PAGE.parents[1]], allow_inspection=False)
    for package in ("models", "portfolios", "optimizer", "proofplan"):
        loader.load(package)
    return loader.modules_collection


def _source_of(value: Any) -> Any:
    defined = inspect.unwrap(value)
    return _code()[f"{defined.__module__}.{defined.__qualname__}"]


def _read(name: str, value: Any, source: Any) -> Entry:
    entry = Entry(name, value, source)
    docstring = griffe.Docstring(source.docstring.value if source.docstring else "")
    whole_result = {"returns_multiple_items": False, "returns_named_value": False}
    for section in docstring.parse("google", warnings=False, **whole_result):
        match section.kind.value:
            case "text":
                entry.text += section.value
            case "parameters" | "attributes" as kind:
                setattr(entry, kind, {each.name: each.description for each in section.value})
            case "returns":
                [result] = section.value
                # griffe takes whatever stands before a colon for a type.
                entry.returns = ": ".join(filter(None, [result.annotation, result.description]))
            case "raises":
                entry.raises = [(str(each.annotation), each.description) for each in section.value]
            case "admonition" if section.title == "Example":
                entry.example = section.value.description
            case _:
                raise ValueError(f"The docstring of {name} has a section that the page lacks.")
    return entry


def _entry(module: Any, name: str) -> Entry:
    value = getattr(module, name)
    if name in CONSTANTS:
        text, example = CONSTANTS[name]
        return Entry(name, value, text=text, example=example)
    entry = _read(name, value, _source_of(value))
    for own, member in entry.source.all_members.items() if inspect.isclass(value) else ():
        is_code = member.is_function or "property" in member.labels
        if is_code and not own.startswith("_") and own != "shown":
            entry.members.append(_read(f"{name}.{own}", getattr(value, own), member))
    return entry


@cache
def topics() -> dict[str, list[Entry]]:
    found = {
        title: [_entry(proofplan, name) for name in names.split()]
        for title, names in TOPICS.items()
    }
    found["Printing a result"] = [_read("shown", Shown.shown, _source_of(Shown.shown))]
    for name in MODELS:
        module = getattr(proofplan.models, name)
        found[module.__name__] = [_entry(module, each) for each in module.__all__]
    return found


def _prose(text: str) -> str:
    """Paragraphs on one line each, with links to the pages that they name."""
    text = re.sub(r"(?<!\n)\n(?!\n) *", " ", text.strip())
    text = re.sub(r"`[^`]*`|[*<]", lambda hit: "\\" * (len(hit[0]) == 1) + hit[0], text)
    return re.sub(r"docs/([\w/-]+\.md)", r"[\1](\1)", text)


def _type(annotation: Any, or_path: bool = False) -> str:
    text = reduce(lambda so_far, pair: so_far.replace(*pair), _PLAIN_TYPES.items(), str(annotation))
    if or_path:
        text = re.sub(r"^\w+", r"\g<0> | path", text)
    return f"`{text}`" if annotation else ""


def _table(headings: Iterable[str], rows: Iterable[Iterable[str]]) -> str:
    cells = [list(headings), ["---" for _ in headings], *rows]
    return "\n".join("| " + " | ".join(c.replace("|", "\\|") for c in row) + " |" for row in cells)


def _signature(entry: Entry) -> str:
    parameters = [
        each.replace(annotation=each.empty)
        for each in inspect.signature(entry.value).parameters.values()
        if each.name != "self"
    ]
    text = str(inspect.Signature(parameters))
    for each in parameters:
        if isinstance(each.default, dict):  # too long to print
            text = text.replace(repr(each.default), "...")
    call = entry.name + text.replace("'", '"')
    lines = re.findall(r"\S.{0,90}(?:,(?= )|$)", call)
    return "```python\n" + "\n    ".join(lines) + "\n```"


def _parameter_rows(entry: Entry) -> Iterator[tuple[str, ...]]:
    for name, meaning in entry.parameters.items():
        annotation = entry.source.parameters[name].annotation
        or_path = entry.takes_paths and name in TAKEN_AS_PATHS
        yield f"`{name}`", _type(annotation, or_path), _prose(meaning)


def _field_rows(entry: Entry) -> Iterator[tuple[str, ...]]:
    for name, meaning in entry.attributes.items():
        yield f"`{name}`", _type(entry.source.all_members[name].annotation), _prose(meaning)


def _blocks(entry: Entry, level: int) -> Iterator[str]:
    yield f"{'#' * level} `{entry.name}`"
    if _is_made_by_the_user(entry) if inspect.isclass(entry.value) else callable(entry.value):
        yield _signature(entry)
    yield _prose(entry.text)
    if entry.parameters:
        yield _table(("Parameter", "Type", "Meaning"), _parameter_rows(entry))
    if entry.attributes:
        yield _table(("Field", "Type", "Meaning"), _field_rows(entry))
    if entry.returns:
        yield f"**Returns** {_type(entry.source.returns)}. {_prose(entry.returns)}"
    for error, cause in entry.raises:
        yield f"**Raises** `{error}`. {_prose(cause)}"
    if entry.example:
        yield f"```pycon\n{entry.example}\n```"
    for member in entry.members:
        yield from _blocks(member, level + 1)


def _is_made_by_the_user(entry: Entry) -> bool:
    return bool(entry.parameters or entry.raises) or entry.name in ("Factor", "OperatingConditions")


def updated(page: str) -> str:
    anchors, seen, blocks = {}, [], []
    for title, entries in topics().items():
        blocks.append(f"## {title}")
        if model := MODELS.get(title.removeprefix("proofplan.models.")):
            blocks.append(
                f"The examples follow `from {title} import *`. "
                f"[The model's page](models/{model}.md) has its equations and assumptions."
            )
        for entry in entries:
            # Anchors ignore case, so a repeat such as Plan after plan gets a number.
            repeats = seen.count(anchor := entry.name.lower())
            anchors[entry.name] = f"{anchor}-{repeats}" if repeats else anchor
            seen.append(anchor)
            blocks += _blocks(entry, 3)
    contents = (
        (title, ", ".join(f"[`{each.name}`](#{anchors[each.name]})" for each in entries))
        for title, entries in topics().items()
    )
    lead = page.partition(MARKER)[0] + MARKER
    return "\n\n".join([lead, _table(("Topic", "Names"), contents), *blocks]) + "\n"


if __name__ == "__main__":
    PAGE.write_text(updated(PAGE.read_text(encoding="utf-8")), encoding="utf-8", newline="\n")
