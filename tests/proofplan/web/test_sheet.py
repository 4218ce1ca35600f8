"""A table's grid works as a spreadsheet does: paste, fill down, set a value and undo."""

import pytest
from playwright.sync_api import expect

import proofplan
from proofplan.api.editing import CellEdit, given_rows, with_cells
from proofplan.web.screens.data.pasting import clipboard_cells, pasted_edits
from tests.proofplan.web.steps import choose, go, press, sees, visit

VALVES = "relief_valves"


def four_valves():
    """Invented. The first valve's hours are assumed."""
    rows = [
        {"tag": f"PSV-{n}", "description": text, "test_hours": 10 - n, "lambda_fto_per_hour": 2e-6}
        for n, text in enumerate(["=steam", "gas", "steam", "gas"], 1)
    ]
    rows[0]["assumed"] = "test_hours=9"
    return proofplan.build_site({VALVES: rows}, {"name": "Invented works", "start": "2027-01"})


def edits_of(text, rows, columns, height=1, width=1, source=None):
    paste = {"text": text, "rows": rows, "columns": columns, "height": height, "width": width}
    return pasted_edits(paste | {"source": source}, given_rows(four_valves(), VALVES))


@pytest.mark.parametrize(
    ("text", "cells"),
    [
        ("", [[""]]),
        ("a\t\r\n\r\n", [["a", ""], [""]]),
        ('"Big" valve\t6"\n"open\t1', [['"Big" valve', '6"'], ['"open', "1"]]),
        ('"say ""no""\r\nnow"\t\'=1+1', [['say "no"\nnow', "=1+1"]]),
    ],
)
def test_the_clipboard_is_read_as_a_spreadsheet_writes_it(text, cells):
    assert clipboard_cells(text) == cells


def test_one_value_fills_a_range_and_a_block_that_does_not_divide_it_is_pasted_once():
    assert edits_of("3\n", [3, 0, 2], ["test_hours", "test_cost"], height=3) == [
        CellEdit(position, "test_hours", "3") for position in (3, 0, 2)
    ]
    assert [each[::2] for each in edits_of("3\n4\n", [3, 0, 2], ["test_hours"], 3)] == [
        (3, "3"),
        (0, "4"),
    ]


def test_a_paste_that_is_too_wide_is_refused():
    with pytest.raises(proofplan.InputError, match="3 columns, but the table has only 2"):
        edits_of("1\t2\t3", [0], ["test_hours", "test_cost"])


def test_an_assumed_value_stays_assumed_when_it_is_pasted_back_or_copied():
    assert edits_of("9\n1\n", [0, 1], ["test_hours"]) == [CellEdit(1, "test_hours", "1")]
    source = {"rows": [0], "columns": ["test_hours"]}
    site = with_cells(four_valves(), VALVES, edits_of("9\n", [1], ["test_hours"], source=source))
    assert site.relief_valves["assumed"].tolist() == ["test_hours=9", "test_hours=9", "", ""]


def test_undo_goes_further_back_each_time(workspace):
    work = workspace.add(four_valves())

    def change(hours):
        work.change(lambda site: with_cells(site, VALVES, [CellEdit(1, "test_hours", hours)]), "")

    def undo():
        work.undo(work.saved.last_change)
        return work.site.relief_valves["test_hours"][1]

    change("1")
    change("2")
    assert undo() == 1
    change("3")
    assert (undo(), undo(), work.saved.to_undo) == (1, 8, None)


def test_the_grid_pastes_fills_sets_and_undoes(page, address, workspace):
    work = workspace.add(four_valves())
    page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    visit(page, f"{address}/?work={work.name}")
    go(page, "Data", "Tables")

    def cell(row, column):
        return page.locator(f'[row-index="{row}"] [col-id="{column}"]')

    def paste(text):
        page.evaluate("text => navigator.clipboard.writeText(text)", text)
        page.keyboard.press("Control+v")

    def saved(row, column, text):
        """Returns the column, as the files hold it, once a cell shows this text."""
        expect(cell(row, column).and_(page.locator(":not(.waiting)"))).to_have_text(text)
        expect(page.locator(".activity")).to_be_empty()
        return proofplan.load_site(work.site_folder).relief_valves[column].tolist()

    cell(0, "description").click()
    cell(1, "test_hours").click(modifiers=["Shift"])
    expect(page.locator(".ranged")).to_have_count(4)
    page.keyboard.press("Control+c")
    assert page.evaluate("navigator.clipboard.readText()") == "'=steam\t9\ngas\t8\n"

    page.get_by_role("columnheader", name="Test hours").click()  # the last valve is now first
    expect(cell(0, "tag")).to_have_text("PSV-4")
    cell(0, "test_hours").click()
    paste("1,5\r\nmuch\r\n")
    sees(page, 'row 3, column test_hours, value "much"')
    paste("1,5\r\n2\r\n")
    assert saved(1, "test_hours", "2") == [9, 8, 2, 1.5]

    cell(1, "test_hours").click()
    page.keyboard.press("Shift+ArrowDown")
    page.keyboard.press("Control+d")
    assert saved(2, "test_hours", "2") == [9, 2, 2, 1.5]

    page.get_by_label("Search the table").fill("gas")
    expect(page.get_by_role("gridcell", name="PSV-")).to_have_count(2)
    page.get_by_role("columnheader").get_by_role("checkbox").check()
    press(page, "Set a value")
    choose(page, "Column", "Unit")
    page.get_by_label("Value", exact=True).fill("Flare")
    press(page, "Set it")
    assert saved(0, "unit", "Flare") == ["", "Flare", "", "Flare"]

    page.get_by_label("Search the table").fill("")
    expect(cell(3, "tag")).to_have_text("PSV-1")  # the sort has outlived the new column
    cell(3, "tag").click()
    paste("PSV-1\t'=steam\t\t9\ttest_hours=9\t2e-06\nPSV-5\tnew\t\t14\t\t3e-6\n")
    assert saved(4, "tag", "PSV-5")[-1] == "PSV-5"
    assert len(proofplan.revisions(work.site_folder)) == 5

    cell(0, "tag").click()
    page.keyboard.press("Control+z")
    sees(page, "1 row of relief_valves, of which 1 is new")
    press(page, "Undo it")
    expect(cell(4, "tag")).to_have_count(0)
    assert len(work.site.relief_valves) == 4
