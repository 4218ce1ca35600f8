"""Holds the public function that records an approved deferral in its site."""

from dataclasses import replace
from datetime import date

from optimizer.judge.as_of import months_after_start
from optimizer.programme.evidence import with_updated_rates
from optimizer.results.plan import Plan
from optimizer.whatif.deferral import Deferral, defer
from optimizer.whatif.in_force import HELD_BACK, IN_FORCE
from portfolios.schema.deferrals import FULL
from portfolios.schema.months import month_name
from portfolios.schema.problems import InputError
from portfolios.site import Site
from proofplan.api.editing import with_new_row
from proofplan.api.revisions import saved_site_path
from proofplan.plan_files.by_path import Place, plan_of
from proofplan.site_files.changing import SiteChange, changing

_FAILS_IN_FORCE = (
    " It fails on the intervals in force, which are the approved ones or else the current ones. "
    "Ask for an earlier month, or approve the shorter intervals that it rests on."
)


def approve_deferral(
    site: Place,
    *,
    tag: str,
    to: str | date,
    by: str,
    reference: str,
    reason: str,
    measures: str = "",
    plan: Plan | Place | None = None,
    test: str = FULL,
    as_of: str | date | None = None,
    updated_rates: bool = False,
) -> Deferral:
    """Add a deferral to the site's deferrals table, if it is allowed.

    It is judged as `defer` judges it, on the site's files as they are now, and while nobody else
    can change them. This is a record of approval, and not an electronic signature.
    docs/deferrals.md says what it then changes.

    Parameters:
        site: The path of the site's folder or workbook.
        tag: The asset or subsystem whose test is late.
        to: The month in which it will be done, a date in that month, or a wait such as "6 weeks".
        by: Who approves it.
        reference: The MOC number.
        reason: Why the test cannot be done in time.
        measures: What is done meanwhile, which earns no credit.
        plan: The plan in force, or the path of its folder. Default: today's intervals.
        test: "full" or "partial".
        as_of: The present month. Default: the later of the site's start and its latest record.
        updated_rates: Judge with failure rates updated from the records.

    Returns:
        The verdict and its facts, with `approved_by`, `approved_on` and `reference`. Load the site
        again to work with the new row.

    Raises:
        InputError: The deferral is not allowed, or fails on the approved or current intervals; the
            name, the reference or the reason is blank; or `defer` refuses the question. Nothing is
            written.
        OSError: A file is open in another program, or the disk is full.

    Example:
        >>> folder = proofplan.write_site(site, "deferring")
        >>> signed = {"by": "A. Name", "reference": "MOC-2", "reason": "No scaffold"}
        >>> done = proofplan.approve_deferral(folder, tag="TSH-210", to="2028-05", **signed)
        >>> proofplan.load_site(folder).deferrals[["tag", "deferred_to"]].values.tolist()
        [['TSH-210', '2028-05']]
    """
    approval = {"approved_by": by, "reference": reference, "reason": reason, "measures": measures}
    with changing(saved_site_path(site), by.strip()) as change:
        judged_on = with_updated_rates(change.opened.site) if updated_rates else change.opened.site
        given = None if plan is None else plan_of(plan, judged_on)
        return save_deferral(
            change, allowed_deferral(judged_on, given, tag, to, test, as_of), approval
        )


def allowed_deferral(
    site: Site, plan: Plan | None, tag: str, to: str | date, test: str, as_of: str | date | None
) -> Deferral:
    """Return the deferral, if it is allowed, or raise InputError."""
    if months_after_start(site, as_of) < (latest := months_after_start(site, None)):
        month = month_name(latest, site.settings.start)
        raise InputError(
            f"The site has a record from {month}, which an approval must count. "
            "Approve the deferral as of that month or a later one."
        )
    deferral = defer(site, tag=tag, to=to, plan=plan, test=test, as_of=as_of)
    if not deferral.allowed:
        raise InputError(
            f"The deferral of {deferral.tag} to {deferral.deferred_to} is NOT allowed, by "
            f"{deferral.ruled_out_by}, so it has not been recorded."
            + f" The latest month allowed is {deferral.latest}." * bool(deferral.latest)
            + f" {HELD_BACK}" * (HELD_BACK in deferral.notes)
            + _FAILS_IN_FORCE * (deferral.compared_with == IN_FORCE)
        )
    return deferral


def save_deferral(change: SiteChange, deferral: Deferral, approval: dict[str, str]) -> Deferral:
    """Save a deferral that was judged under this same lock. `approval` holds the row's texts."""
    texts = {name: text.strip() for name, text in approval.items()}
    by, reference, today = texts["approved_by"], texts["reference"], date.today().isoformat()
    if not (by and reference and texts["reason"]):
        raise InputError("An approval needs the name of who gives it, its MOC number and a reason.")
    facts = ("tag", "test", "due", "deferred_to", "last_test")
    row = {name: getattr(deferral, name) for name in facts} | texts | {"date": today}
    change.save(
        with_new_row(change.opened.site, "deferrals", {name: row[name] or None for name in row}),
        f"Deferred the {deferral.test} test of {deferral.tag} to {deferral.deferred_to}, "
        f"under {reference}",
    )
    return replace(deferral, approved_by=by, approved_on=today, reference=reference)
