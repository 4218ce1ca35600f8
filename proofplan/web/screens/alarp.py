"""Draws the ALARP screen: the register of verdicts, and justifications that complete a case."""

import asyncio
from datetime import date
from functools import partial

from nicegui import ui

import proofplan
from optimizer.presentation.blanks import records
from optimizer.results.interval_changes import LONGER, WITHDRAWN
from portfolios.checking.asset_groups import AssetGroups
from portfolios.number_formats import is_blank
from portfolios.schema.problems import counted, listed
from proofplan.api.editing import with_new_row
from proofplan.api.views import PlanViews
from proofplan.web.parts import grids
from proofplan.web.parts import widgets as w
from proofplan.web.parts.drafts import Draft, kept_input
from proofplan.web.parts.grids import column
from proofplan.web.parts.tab import Tab
from proofplan.web.state.work import Work
from proofplan.wording import screens as wording
from proofplan.wording.labels import change_labels, name_in_words

_TONES: dict[str, w.Tone] = {
    "demonstrated": "good",
    "incomplete": "warn",
    "not demonstrated": "bad",
}
_MEANINGS = {
    "demonstrated": "Ready to sign",
    "incomplete": "Something is lacking",
    "not demonstrated": "A rule or a safer option objects",
}
_COLUMNS = [
    *grids.declared("alarp_register"),
    column("change", "Change", 112),
    grids.declared_column("plan", "unit", 100),
    column("why", "What objects, or is lacking", 160, "wide"),
]


def prepare(work: Work) -> None:
    work.require_views().verdict_totals()


def draw(tab: Tab) -> None:
    views, memory = tab.work.require_views(), tab.memory
    register = views.alarp_register
    why = (register["objections"] + register["missing"]).map(" ".join).map(wording.on_screen)
    table = register.assign(why=why).join(views.assets[["change", "unit"]])
    table["change"] = change_labels(table["change"])

    def rows() -> list[grids.Row]:
        view = memory.get("alarp_view", "")
        chosen = table[table["verdict"] == view] if view else table
        return records(chosen[[each["field"] for each in _COLUMNS]])

    def choose(view: str) -> None:
        memory["alarp_view"] = view
        grids.set_rows(grid, rows())

    def search(text: str) -> None:
        memory["alarp_search"] = text
        grids.search(grid, text)

    def show(tag: str) -> None:
        memory["case"] = tag
        panel.clear().set_visibility(bool(tag))
        if tag:
            with panel:
                w.icon_button("Close the panel", "close", partial(show, "")).classes("corner")
                _draw_case(tab, tag)

    with w.title_bar("ALARP register"):
        count = w.text("", "soft")
        grids.search_box("Search the register", memory.get("alarp_search", ""), search)
        labels = {"": "All verdicts"} | {word: name_in_words(word) for word in _TONES}
        view = ui.select(labels, value=memory.get("alarp_view", ""))
        w.named(view, "Show").classes("medium").on_value_change(lambda e: choose(e.value))
    with w.box("split fill"):
        with w.box("stack grow"):
            with w.box("tiles"):
                for word, total in views.verdict_totals().items():
                    w.tile(name_in_words(word), f"{total:,}", _MEANINGS[word], _TONES[word])
            grid = grids.grid(
                "ALARP register",
                _COLUMNS,
                rows(),
                lambda row: show(row["tag"]),
                quickFilterText=memory.get("alarp_search", ""),
            ).classes("fill")
        grids.mark_row(grid, memory.get("case", ""))
        grids.count_rows(grid, count, len(table))
        panel = w.named(w.box("card panel", "aside"), "Case").style("flex-basis: 470px")
    show(memory["case"] if memory.get("case") in register.index else "")


def _draw_case(tab: Tab, tag: str) -> None:
    views = tab.work.require_views()
    case, asset = views.alarp_register.loc[tag].to_dict(), views.assets.loc[tag].to_dict()
    with w.box():
        w.heading(tag, 1)
        w.text("" if is_blank(asset["description"]) else asset["description"], "soft")
    said, tone = f"The case for {tag} is {case['verdict']}", _TONES[case["verdict"]]
    with w.box() as verdict:
        w.banner(tone, f"{said}.")
    for title, key in (("What objects", "objections"), ("What it lacks", "missing")):
        if case[key]:
            w.heading(title, 3)
            w.bullets(case[key])
    with w.box("line"):
        w.link_button("Open the full case", tab.address("case", tag=tag), "open_in_new")
        w.button("See the asset", partial(tab.show_asset, tag))
    for each in views.justifications.get(tag, ()):
        with w.box():
            w.heading(f"Justification for {each['applies_to']}", 3)
            w.text(each["justification"], "lines")
            w.text(
                ", ".join(filter(None, (each["author"], each["date"], each["reference"]))),
                "soft small",
            )
    _draw_form(tab, tag)
    closeness = w.box("stack")  # last, so that it moves no control when it arrives

    async def draw_if_marginal() -> None:
        because = await asyncio.to_thread(views.marginal_because, tag)
        if because and not verdict.is_deleted:
            with verdict.clear():
                w.banner(tone, f"{said} (marginal).")
            with closeness:
                w.heading("Why it could flip if an input is out by a factor of two", 3)
                w.bullets(because, "small")

    ui.timer(0, draw_if_marginal, once=True)


def _coverage_text(views: PlanViews, pattern: str) -> str:
    """Return how many assets a justification for this tag, pattern or group would cover."""
    try:
        tags = AssetGroups(views.plan.site).tags(pattern or "")
    except proofplan.InputError:
        return "This matches no asset."
    relaxed = int(views.assets.loc[tags, "change"].isin([LONGER, WITHDRAWN]).sum())
    return (
        f"This covers {counted(len(tags), 'asset')}: {listed(tags)}. "
        f"The plan relaxes or withdraws the test of {relaxed:,}."
    )


def _draw_form(tab: Tab, tag: str) -> None:
    def added(site: proofplan.Site) -> proofplan.Site:
        if not (text.value.strip() and applies.value.strip()):
            raise proofplan.InputError("Write the argument, and say which assets it applies to.")
        if not author.value.strip():
            raise proofplan.InputError(
                "Name the author: a justification without one does not count."
            )
        AssetGroups(site).tags(applies.value)  # refuses a name that matches nothing
        row = {
            "applies_to": applies.value,
            "justification": text.value,
            "author": author.value,
            "date": date.today(),
            "reference": reference.value,
        }
        return with_new_row(site, "justifications", row)

    def keep() -> None:
        tab.work.change(added, f"Added a justification for {applies.value.strip()}")
        draft.discard()

    views = tab.work.require_views()
    draft = Draft(tab, f"justification {tag}", {"text": "", "applies": tag, "reference": ""})
    w.heading("Write a justification", 3)
    why = "Why the test may be relaxed or withdrawn"
    text = draft.field("text", ui.textarea, why).props("rows=3")
    with w.box("form-row"):
        applies = draft.field("applies", ui.input, "Applies to")
        author = kept_input(tab, "author", "Author")
        reference = draft.field("reference", ui.input, "Reference")
    covers = w.text(_coverage_text(views, applies.value), "small").props("role=status")
    applies.on_value_change(lambda typed: covers.set_text(_coverage_text(views, typed.value)))
    w.text("It can apply to a pattern such as PSV-1*, or to unit:NAME or class:NAME.", "soft small")
    errors = w.box()
    save = partial(tab.change, "Saving", keep, errors)
    w.button("Save the justification", save, "main").classes("start")
