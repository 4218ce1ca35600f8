"""Declares the tasks and judgements tables, which give human error probabilities (HEPs)."""

from collections.abc import Iterator
from typing import Any

from models.human_error.dempster import SUM_TOLERANCE
from portfolios.number_formats import figure_text
from portfolios.schema.columns import Column, Derived, Kind
from portfolios.schema.common import fraction_column, label_column
from portfolios.schema.problems import Problem
from portfolios.schema.table import Rule, Table, Tables, problems_in


def hep_column(name: str, help_text: str, **rest: Any) -> Column:
    """Declare a human error probability: a number, or the name of an assessed task."""
    rest.setdefault("topic", "chance of an error in testing")
    return Column(name, Kind.NUMBER_OR_NAME, help_text, "fraction", at_least=0, at_most=1, **rest)


def unknown_task_rule(table_name: str, column: str) -> Rule:
    """Return the rule that each name in a HEP column must be a row of the tasks table."""

    def names_a_task(site: Tables) -> Iterator[Problem]:
        cells, tasks = site.table(table_name)[column], site.table("tasks")["task"]
        named = cells.map(lambda cell: isinstance(cell, str) and cell != "").astype(bool)
        examples = f" (such as {', '.join(tasks.head(3))})" if len(tasks) else ""
        yield from problems_in(
            named & ~cells.isin(tasks.tolist()),
            column,
            "it is neither a number nor a task in the tasks table",
            f"give a probability, or the name of an assessed task{examples}",
        )

    return names_a_task


def _tasks_can_be_assessed(site: Tables) -> Iterator[Problem]:
    tasks = site.table("tasks")
    yield from problems_in(
        tasks["best_hep"] >= tasks["worst_hep"],
        "best_hep",
        "it is not below worst_hep",
        "give the HEP with no factor adverse as best_hep, and with all adverse as worst_hep",
    )
    yield from problems_in(
        (tasks["task"] != "") & ~tasks["task"].isin(site.table("judgements")["task"]),
        "task",
        "the task has no judgements",
        "add a row to the judgements table for each factor and expert",
    )


def _judgements_are_sound(site: Tables) -> Iterator[Problem]:
    rows = site.table("judgements")
    yield from problems_in(
        (rows["task"] != "") & ~rows["task"].isin(site.table("tasks")["task"]),
        "task",
        "the tasks table has no such task",
        "add it there with its two anchors, or correct the name",
    )
    total = rows["yes"] + rows["no"] + rows["dont_know"]
    uneven = (total - 1).abs() > SUM_TOLERANCE
    causes = [f"yes, no and dont_know sum to {figure_text(value)}" for value in total[uneven]]
    yield from problems_in(uneven, "yes", causes, "give three fractions that sum to 1")


def _experts_can_be_combined(site: Tables) -> Iterator[Problem]:
    rows = site.table("judgements")
    if rows.empty:
        return
    factor = [rows["task"], rows["factor"]]
    sure_yes = rows["no"] + rows["dont_know"] == 0
    sure_no = rows["yes"] + rows["dont_know"] == 0
    both = sure_yes.groupby(factor).transform("any") & sure_no.groupby(factor).transform("any")
    opposed = both & (sure_yes != sure_no)
    causes = [
        f"total conflict over '{name}' in task '{task}': one expert is sure of yes, another of no"
        for task, name in zip(rows["task"][opposed], rows["factor"][opposed], strict=True)
    ]
    yield from problems_in(
        opposed, "yes", causes, "have them agree, or move some of it to dont_know"
    )

    for column, stated in (
        ("weight", rows["weight"]),
        ("group", rows["group"].mask(rows["group"] == "")),
        ("observed", rows["observed"].mask(rows["observed"] == "")),
    ):
        yield from problems_in(
            stated.notna() & (stated.groupby(factor).transform("nunique") > 1),
            column,
            f"this factor's rows differ in their {column}",
            "give it on one of the factor's rows, or the same on all",
        )
    factors = set(zip(rows["task"], rows["factor"], strict=True))
    yield from problems_in(
        (rows["group"] != "") & rows.set_index(["task", "group"]).index.isin(factors),
        "group",
        "a factor of this task has the same name",
        "rename the group",
    )


def _anchor_column(name: str, when: str) -> Column:
    help_text = f"Anchor: the human error probability when {when}."
    return fraction_column(name, help_text, required=True, above=0)


def _belief_left_undecided(site: Tables, _: str) -> object:
    rows = site.table("judgements")
    return (1 - rows["yes"] - rows["no"]).round(12).clip(lower=0)


TASKS = Table(
    "tasks",
    "Tasks whose human error probability (HEP) is assessed. A HEP cell may name one.",
    (
        Column("task", Kind.TEXT, "The task's name.", required=True),
        label_column("description", "Free text."),
        _anchor_column("best_hep", "no factor is adverse (index 0)"),
        _anchor_column("worst_hep", "every factor is adverse (index 1)"),
        Column(
            "unknown_is_adverse",
            Kind.FLAG,
            "Count what the experts don't know against the task.",
            default=True,
        ),
    ),
    unique=("task",),
    rules=(_tasks_can_be_assessed,),
)

JUDGEMENTS = Table(
    "judgements",
    "Does a factor make error more likely? A row for each task, factor and expert.",
    (
        Column("task", Kind.TEXT, "The task, as the tasks table names it.", required=True),
        Column("factor", Kind.TEXT, "What may influence it, such as fatigue.", required=True),
        Column("expert", Kind.TEXT, "Who judged, independently of the others.", required=True),
        fraction_column("yes", "Belief that the factor makes error more likely.", required=True),
        fraction_column("no", "Belief that it does not.", required=True),
        fraction_column(
            "dont_know",
            "Belief left undecided.",
            default=Derived("1 - yes - no", _belief_left_undecided),
        ),
        Column("group", Kind.TEXT, "A broader factor that this one belongs to."),
        Column("weight", Kind.NUMBER, "The factor's weight in its task. Blank: 1.", above=0),
        Column(
            "observed",
            Kind.CHOICE,
            "The factor was seen to be present or absent, which overrules the judgements.",
            choices=("present", "absent"),
        ),
    ),
    unique=("task", "factor", "expert"),
    rules=(_judgements_are_sound, _experts_can_be_combined),
)
