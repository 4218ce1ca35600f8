"""The Python reference is whole and current, and its examples run."""

import dataclasses
import doctest
import inspect
import re
from functools import cached_property
from importlib import import_module

import pytest

import proofplan
from docs import update_python_reference as reference

PAGE = reference.PAGE.read_text(encoding="utf-8")
ENTRIES = {entry.name: entry for entries in reference.topics().values() for entry in entries}
WITH_MEMBERS = {each.name: each for entry in ENTRIES.values() for each in (entry, *entry.members)}
FUNCTIONS = [
    name
    for name, entry in WITH_MEMBERS.items()
    if inspect.isfunction(entry.value) or inspect.ismethod(entry.value)
]
CLASSES = [name for name, entry in ENTRIES.items() if inspect.isclass(entry.value)]
TAKE_ARGUMENTS_BUT_RAISE_NOTHING = {"Site.of"}


def parameters_of(value):
    stars = {inspect.Parameter.VAR_POSITIONAL: "*", inspect.Parameter.VAR_KEYWORD: "**"}
    given = inspect.signature(value).parameters.values()
    return [stars.get(each.kind, "") + each.name for each in given if each.name != "self"]


def run(examples, names, title):
    test = doctest.DocTestParser().get_doctest(examples, names, title, None, 0)
    report = []
    outcome = doctest.DocTestRunner().run(test, out=report.append, clear_globs=False)
    assert outcome.attempted and not outcome.failed, "".join(report)
    return test.globs


@pytest.fixture(scope="module")
def opening_names():
    """What the page's first lines define. The examples share their one plan."""
    return run(re.search(r"```pycon\n(.*?)```", PAGE, re.DOTALL)[1], {}, "the opening lines")


def test_the_page_is_current():
    assert reference.updated(PAGE) == PAGE, "Run python docs/update_python_reference.py"


def test_no_public_name_is_missing():
    models = [getattr(proofplan.models, name) for name in proofplan.models.__all__]
    public = [name for module in (proofplan, *models) for name in module.__all__]
    listed = [entry.name for entries in reference.topics().values() for entry in entries]
    assert sorted([*listed, "models"]) == sorted([*public, "shown"])


def test_every_linked_page_exists():
    for link in re.findall(r"\]\(([^#)]+)", PAGE):
        assert (reference.PAGE.parent / link).is_file(), link


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_function_gives_its_parameters_result_and_errors(name):
    entry = WITH_MEMBERS[name]
    assert list(entry.parameters) == parameters_of(entry.value)
    has_a_result = inspect.signature(entry.value).return_annotation not in (None, "None")
    assert bool(entry.returns) == has_a_result
    assert entry.raises or not entry.parameters or name in TAKE_ARGUMENTS_BUT_RAISE_NOTHING
    if entry.takes_paths:
        for each in entry.parameters.keys() & reference.TAKEN_AS_PATHS:
            assert "path" in entry.parameters[each]


@pytest.mark.parametrize("name", CLASSES)
def test_a_class_gives_its_fields_and_methods(name):
    entry = ENTRIES[name]
    if dataclasses.is_dataclass(entry.value):
        fields = [each.name for each in dataclasses.fields(entry.value)]
    else:
        fields = parameters_of(entry.value)
        assert list(entry.parameters) == fields
    assert list(entry.attributes) == [each for each in fields if not each.startswith("_")]
    methods = {
        own
        for own, member in inspect.getmembers(entry.value)
        if inspect.isroutine(member) or isinstance(member, property | cached_property)
        if not own.startswith("_") and own != "shown" and not hasattr(Exception, own)
    }
    assert {each.name for each in entry.members} == {f"{name}.{own}" for own in methods}


@pytest.mark.thorough
@pytest.mark.parametrize(
    ("topic", "name"),
    [(topic, entry.name) for topic, entries in reference.topics().items() for entry in entries],
)
def test_the_example_runs(topic, name, opening_names, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = dict(opening_names)
    if topic.startswith("proofplan.models."):
        module = import_module(topic)
        names = {each: getattr(module, each) for each in module.__all__}
    for each in (ENTRIES[name], *ENTRIES[name].members):
        assert each.text
        names = run(each.example, names, each.name)
