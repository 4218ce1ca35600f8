from types import SimpleNamespace

import pandas as pd
import pytest

from portfolios.schema.human_error import unknown_task_rule
from portfolios.schema.problems import InputError
from tests.support.judgements import TASK, judgement, task_site

OTHER = {"expert": "engineer"}


@pytest.mark.parametrize(
    ("judgements", "tables", "column", "cause"),
    [
        ([judgement()], {"task": TASK | {"worst_hep": None}}, "worst_hep", ""),
        ([judgement()], {"task": TASK | {"best_hep": 0.5}}, "best_hep", "not below"),
        ([], {}, "task", "no judgements"),
        ([judgement(), judgement(task="lift")], {}, "task", "no such task"),
        ([judgement(dont_know=0.3)], {}, "yes", "sum to 1.2"),
        ([judgement(yes=0.7)], {}, "yes", "sum to 1.2"),
        (
            [judgement(yes=1, no=0), judgement(yes=0, no=1, **OTHER)],
            {},
            "yes",
            "total conflict over 'fatigue' in task 'refit'",
        ),
        ([judgement(weight=1), judgement(weight=2, **OTHER)], {}, "weight", "differ"),
        ([judgement(group="a"), judgement(group="b", **OTHER)], {}, "group", "differ"),
        ([judgement(group="fatigue")], {}, "group", "same name"),
    ],
)
def test_refusals_name_the_cell(judgements, tables, column, cause):
    with pytest.raises(InputError) as error:
        task_site(*judgements, **tables)
    assert {problem.column for problem in error.value.problems} == {column}
    assert cause in str(error.value)


def test_experts_sure_about_different_factors_do_not_conflict():
    site = task_site(judgement(yes=1, no=0), judgement("noise", yes=0, no=1))
    assert site.judgements["dont_know"].tolist() == [0, 0]


def test_only_a_name_that_is_no_task_is_at_fault():
    tables = {"tasks": pd.DataFrame([TASK]), "valves": pd.DataFrame({"hep": [0.1, "refit", "x"]})}
    (problem,) = unknown_task_rule("valves", "hep")(SimpleNamespace(table=tables.get))
    assert problem.row == 3
