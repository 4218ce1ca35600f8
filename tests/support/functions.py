"""A site of one safety function."""

from portfolios.site import build_site


def function_site(elements=(), history=(), settings=None, **columns):
    function = {"tag": "F", "class": "SIL E", "test_hours": 2, "category": "3"}
    if not elements:
        function["lambda_du_per_hour"] = 1e-6
    element = {"function": "F", "voting": "1oo1", "lambda_du_per_hour": 1e-6}
    tables = {
        "functions": [function | columns],
        "elements": [element | {"element": f"e{n}"} | each for n, each in enumerate(elements)],
        "history": [{"tag": "F"} | each for each in history],
    }
    return build_site(
        {name: rows for name, rows in tables.items() if rows},
        {"start": "2027-01"} | (settings or {}),
    )
