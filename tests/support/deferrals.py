"""Rows of the deferrals table, for small invented sites."""

import pandas as pd


def deferral(tag, due, to, **changes):
    return {"tag": tag, "due": due, "deferred_to": to, "approved_by": "Plant manager"} | changes


def deferring(site, *rows):
    return site.replace(deferrals=pd.DataFrame(rows))
