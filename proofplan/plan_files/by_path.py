"""Lets a public function take a site, or a plan, by its path."""

import inspect
from collections.abc import Callable
from dataclasses import replace
from functools import wraps
from os import PathLike
from typing import Any, Concatenate, ParamSpec, Protocol, TypeVar

from optimizer.results.issued_plans import with_current_approvals
from optimizer.results.plan import Plan
from portfolios.importing.direct_reading import load_site
from portfolios.schema.problems import InputError
from portfolios.site import Site
from proofplan.plan_files.loading import load_plan

Place = str | PathLike[str]
_Rest = ParamSpec("_Rest")
_Result = TypeVar("_Result", covariant=True)
_PLANS = ("plan", "earlier")


class TakesSite(Protocol[_Rest, _Result]):
    def __call__(
        self, site: Site | Place, *args: _Rest.args, **kwargs: _Rest.kwargs
    ) -> _Result: ...


def site_of(given: Site | Place) -> Site:
    return load_site(given) if isinstance(given, str | PathLike) else given


def plan_of(given: Plan | Place, site: Site | Place | None) -> Plan:
    """Return the plan, loading it if it is a path. That needs the site, which its folder lacks.

    A plan that is older than the approvals of the site that is given takes them.
    """
    if not isinstance(given, str | PathLike):
        return given if given is None or site is None else _with_approvals_of(site_of(site), given)
    if site is None:
        raise InputError(f"To read the plan in {given}, name its site too: site=...")
    return load_plan(given, site)


def _with_approvals_of(site: Site, plan: Plan) -> Plan:
    if site is plan.site or site.approvals.equals(plan.site.approvals):
        return plan
    is_its_site = site.digest == plan.site.digest
    return with_current_approvals(replace(plan, site=site)) if is_its_site else plan


def taking_paths(
    function: Callable[Concatenate[Site, _Rest], _Result],
) -> TakesSite[_Rest, _Result]:
    """Wrap a function so that its `site`, `plan` and `earlier` may be given as paths."""
    signature = inspect.signature(function)

    @wraps(function)
    def with_paths(*args: Any, **kwargs: Any) -> _Result:
        bound = signature.bind(*args, **kwargs)
        given = bound.arguments
        given["site"] = site_of(given["site"])
        for name in given.keys() & _PLANS:
            given[name] = plan_of(given[name], given["site"])
        return function(*bound.args, **bound.kwargs)

    if not function.__module__.startswith("proofplan."):
        with_paths.__module__ = "proofplan"  # where pickle finds it, to send it to a process
    return with_paths
