"""Results that depend on a site alone, worked out once."""

from collections.abc import Callable
from copy import copy
from functools import wraps
from typing import TypeVar

from portfolios.site import Site

_Result = TypeVar("_Result")


def once_a_site(function: Callable[[Site], _Result]) -> Callable[[Site], _Result]:
    """Kept on the frozen site itself, since `functools.cache` would need its slow digest."""
    name = f"_{function.__name__}"

    @wraps(function)
    def kept(site: Site) -> _Result:
        if name not in vars(site):
            vars(site)[name] = function(site)
        result: _Result = vars(site)[name]
        return copy(result)

    return kept
