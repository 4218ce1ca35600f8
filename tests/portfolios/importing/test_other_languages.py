"""Registers in words that proofplan does not know are asked about by their cells. All invented."""

import pytest

import proofplan
from portfolios.schema.history import outcomes
from tests.support.registers import register


def valves(header, *cells, before="Last test"):
    """A list of valves with one further column, which follows the column named by `before`."""
    known = {"Interval (months)": "18", "Set pressure": "10", "Last test": "2026-03-14"}
    known[before] = known.pop(before)
    rows = [f"PSV-{n} | {' | '.join(known.values())} | {cell}" for n, cell in enumerate(cells, 1)]
    return "\n".join([f"Tag | {' | '.join(known)} | {header}", *rows])


def imported(folder, text, out=None, **options):
    file = register(folder, text)
    return proofplan.import_register(file, out, starting_values=True, overwrite=True, **options)


def likeliest(question):
    return question.answers[0]


@pytest.mark.parametrize(
    "text",
    [
        valves("Wynik", "negatywny", "pozytywny", "pozytywny", before="Set pressure"),
        valves("Hasil", "Gagal", "Lulus", "Lulus"),
        valves("Prepop", "FTO", "WT", "WT", before="Set pressure"),
        valves("Avvik %", "42", "1.2", "-0.8"),
    ],
)
def test_a_failure_in_unknown_words_is_asked_about_and_the_answer_is_kept(tmp_path, text):
    asked = imported(tmp_path, text)
    assert [each.tags for each in asked.questions] == [("PSV-1",)]
    assert asked.site.import_questions["full_interval_months"].max() <= 18
    answered = imported(tmp_path, text, tmp_path / "site", on_question=likeliest)
    assert list(outcomes(answered.site)) == ["fail", "pass", "pass"]
    assert not imported(tmp_path, text, tmp_path / "site").questions


@pytest.mark.parametrize(
    "text",
    [
        valves("Hersteller", "Acme", "Acme", "Bolt", before="Set pressure"),
        valves("Werkstoff", "Stahl", "Stahl", "Edelstahl", before="Set pressure"),
        valves("Produsent", "Acme", "Bolt", "Crux"),
        valves("Akkumulering %", "10", "21", "10"),
        valves("Anschluss", "2 in", "3 in", "4 in"),
    ],
)
def test_makers_materials_and_sizes_ask_nothing(tmp_path, text):
    assert not imported(tmp_path, text).questions


@pytest.mark.parametrize("cells", [("6M", "2J"), ("6 mies.", "2 lata")])
def test_intervals_in_unknown_units_are_asked_about(tmp_path, cells):
    text = "Tag | Okres\nPSV-1 | {}\nPSV-2 | {}".format(*cells)
    site = imported(tmp_path, text, on_question=likeliest).site
    assert site.relief_valves["current_interval_months"].tolist() == [6, 24]


def test_no_interval_grows_beside_due_dates_that_cannot_be_read(tmp_path):
    done = imported(tmp_path, valves("Vence", "14 ene 2027", "15 dic 2026"))
    assert done.site.import_questions["full_interval_months"].tolist() == [18, 18]


@pytest.mark.parametrize(("cell", "label"), [("9.1 / 5.08", "wall"), ("0.2", "wall, in inches")])
def test_a_reading_in_a_list_or_in_inches_is_asked_about(tmp_path, cell, label):
    text = f"CML | Nominal (mm) | Tmin (mm) | CR (mm/yr) | Odczyt\nC-1 | 9.5 | 4 | 0.01 | {cell}"
    (question,) = imported(tmp_path, text).questions
    (answer,) = (each for each in question.answers if each.label == f"A measured {label}")
    site = imported(tmp_path, text, **answer.options).site
    assert site.pipelines["measured_wall_mm"].tolist() == pytest.approx([5.08])


def test_further_valves_with_tags_of_another_scheme_are_asked_about(tmp_path):
    text = "Tag | SIL | Sensor | Final element | Cierra\nSF-1 | 1 | PT-1 | XV-1 | Y1201, Y1202"
    (question,) = imported(tmp_path, text).questions
    assert question.answers[0].label == "Further final elements"


def test_a_register_of_no_known_kind_first_asks_what_it_lists(tmp_path):
    text = "Ventil | Geprüft\nSV-101 | 14.03.2026\nSV-102 | 15.03.2026"
    asked = []
    done = imported(tmp_path, text, on_question=lambda q: asked.append(q.asks) or q.answers[0])
    assert asked[0] == "What does the register list?"
    assert done.site.relief_valves["last_test"].dt.day.tolist() == [14, 15]


@pytest.mark.parametrize(
    ("header", "cell", "warnings"),
    [("Restwand", "6.1", 1), ("Wall loss %", "40", 1), ("# Restwand", "6.1", 0), ("Maker", "A", 0)],
)
def test_a_register_with_no_import_is_warned_of_its_questions(tmp_path, header, cell, warnings):
    ours = "tag | test_hours | wall_thickness_mm | rate_shape | rate_scale_mm_per_year | target_pof"
    text = f"{ours} | {header}\nL-1 | 4 | 9.5 | 2 | 0.1 | 0.001 | {cell}"
    notes = proofplan.load_site(register(tmp_path, text, "pipelines")).notes
    assert sum((each.kind, each.column) == ("warning", header) for each in notes) == warnings
