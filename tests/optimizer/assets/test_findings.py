from docs import update_verdicts
from optimizer.assets import findings


def test_each_kind_of_finding_has_its_own_code_and_a_title_means_one_effect():
    kinds = [each for each in vars(findings).values() if isinstance(each, findings.FindingKind)]
    assert len({kind.code for kind in kinds}) == len(kinds) > 30
    titled = {(kind.title, kind.breaks_rule) for kind in kinds if kind.title}
    assert len(dict(titled)) == len(titled)


def test_the_manual_explains_every_finding():
    page = update_verdicts.PAGE.read_text(encoding="utf-8")
    assert page == update_verdicts.updated(page), "run python docs/update_verdicts.py"
    assert {each.code for each in update_verdicts.listed_kinds()} == set(update_verdicts.MEANINGS)
