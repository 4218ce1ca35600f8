import shutil

import proofplan
from tests.support.browser import browser_page
from tests.support.planning import site_of, trip

MARKS = {"pass": "✔", "fail": "✖", "open": "?"}


def test_every_document_has_one_look_and_marks_its_state_without_colour(
    demo_plan, demo_folder, tmp_path
):
    site, plan = demo_plan.site, demo_plan
    shutil.copy(demo_folder / "plan/report.html", tmp_path)
    cases = proofplan.alarp_cases(site, plan, tags=["PSV-101"])
    proofplan.write_alarp_cases(site, cases, tmp_path / "alarp")
    deferral = proofplan.defer(site, tag="PSV-104", to="2029-06", plan=plan)
    proofplan.write_deferral(deferral, tmp_path / "deferral.html")
    sheets = proofplan.sil_sheets(site, plan, tags="FZLL-203")
    proofplan.write_sil_sheets(sheets, tmp_path / "sheet.html")
    proofplan.write_status(proofplan.status(site, plan, as_of="2027-03"), tmp_path / "status.html")
    slip = proofplan.turnaround(site, unit="Reaction", plan=plan, to="2027-11")
    proofplan.write_turnaround(slip, tmp_path / "turnaround.html")

    paths, looks = list(tmp_path.rglob("*.html")), set()
    with browser_page("file:") as page:
        for path in paths:
            page.goto(path.as_uri())
            looks.add(page.locator("h1").evaluate("title => getComputedStyle(title).font"))
            classes, mark = page.locator(".word").first.evaluate(
                """word => [word.closest(".pass, .fail, .open").className,
                            getComputedStyle(word, "::before").content]"""
            )
            assert MARKS[classes.split()[-1]] in mark, path.name
            assert "practice.longest" not in page.content(), path.name
    assert len(paths) == 7 and len(looks) == 1


def test_a_long_tag_pushes_no_column_off_the_paper(tmp_path):
    tag = "PZHH_101_" + "Kolonne_Nord_" * 7
    site = site_of(trip(tag, target_pfd=0.01), trip("PZHH-2", target_pfd=0.01))
    plan = proofplan.plan(site)
    proofplan.write(plan, tmp_path)
    proofplan.write_alarp_cases(site, proofplan.alarp_cases(site, plan), tmp_path / "alarp")
    proofplan.write_sil_sheets(proofplan.sil_sheets(site, plan), tmp_path / "sheet.html")
    proofplan.write_status(proofplan.status(site, plan, as_of="2029-03"), tmp_path / "status.html")
    deferral = proofplan.defer(site, tag=tag, to="2029-06", plan=plan)
    proofplan.write_deferral(deferral, tmp_path / "deferral.html")

    with browser_page("file:") as page:
        page.set_viewport_size({"width": 688, "height": 1000})  # A4 less its margins
        page.emulate_media(media="print")
        for path in tmp_path.rglob("*.html"):
            page.goto(path.as_uri())
            too_wide = page.locator("table:not(#assets)").evaluate_all(
                """tables => tables.filter(t => t.offsetWidth > t.parentNode.offsetWidth + 1)
                                   .map(t => t.innerText.slice(0, 60))"""
            )
            assert too_wide == [], path.name
