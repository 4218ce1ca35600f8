"""Finds the functions that each subsystem serves, and each subsystem's share of their targets."""

import numpy as np
import pandas as pd

from optimizer.assets.protections import TOLERABILITY
from optimizer.judge.score import Score
from optimizer.kinds.site_assets import Assets
from portfolios.number_formats import percent_text

OWN_TEST = "its own test"
_LIMITS = ("target", "PFH limit", "target over the plan's years")


def target_shares(scored: Score) -> "pd.Series[str]":
    """Return, by function, a sentence that gives each subsystem's share, the largest first.

    A share is of the limit that the function is nearest to, or of its PFDavg if it has no limit.
    """
    assets, parts, whole = scored.assets, scored.assets.parts, scored.standing
    shared = assets.jobs.is_subsystem[assets.parts.job]
    limit = whole.limit_used[:, :TOLERABILITY].argmax(axis=1)
    has_limit = whole.target_used > 0
    share = np.where(
        has_limit[parts.protection],
        scored.by_part.limit_used[np.arange(len(parts)), limit[parts.protection]],
        scored.by_part.summed_value / np.maximum(whole.summed_value, 1e-300)[parts.protection],
    )
    names = np.where(shared, assets.jobs.tags.to_numpy(object)[parts.job], OWN_TEST)
    functions, texts = np.unique(parts.protection[shared]), []
    order = np.lexsort((-share, parts.protection))
    shares = zip(names[order].tolist(), share[order].tolist(), strict=True)
    in_words, used = [f"{name} {percent_text(each, 1)}" for name, each in shares], whole.target_used
    has_room = has_limit & whole.within_target
    for function in functions.tolist():
        listed = in_words[slice(*parts.starts[function : function + 2])]
        if has_room[function]:
            listed.append(f"unused {percent_text(1 - used[function], 1)}")
        of = _LIMITS[limit[function]] if has_limit[function] else "PFDavg"
        texts.append(f"Of its {of}: {'; '.join(listed)}.")
    return pd.Series(texts, assets.protections.tags[functions], dtype=str)


def functions_served(assets: Assets) -> "pd.Series[str]":
    """Return, by each subsystem's tag, the tags of its functions as one text."""
    shared, parts = assets.jobs.is_subsystem[assets.parts.job], assets.parts
    served: dict[str, list[str]] = {}
    for subsystem, function in zip(
        assets.jobs.tags[parts.job[shared]].tolist(),
        assets.protections.tags[parts.protection[shared]].tolist(),
        strict=True,
    ):
        served.setdefault(subsystem, []).append(function)
    return pd.Series({tag: "; ".join(tags) for tag, tags in served.items()}, dtype=str)
