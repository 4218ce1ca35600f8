"""Adds what inspectors find to a random plant: retests, pop tests, remarks and series of walls."""

MAY_REFUTE, GROWS = "Its readings may refute its rate.", "Its later readings are too thick."


def add_findings(plant, rng):
    jobs = {row["tag"]: row for row in plant.jobs()}
    for _, row in plant.rows("history"):
        if row["tag"] == "PSV" and rng.random() < 0.6:
            _pop_test(row, rng)
        if row["result"] == "fail" and row["tag"] != "LINE" and rng.random() < 0.7:
            retest = {"tag": row["tag"], "event": "full test", "result": "pass"}
            retest["date"] = row["date"][:-2] + rng.choice(["15", "16", "28"])
            plant.add("history", retest | ({"as_left": True} if rng.random() < 0.5 else {}))
        elif row["result"] == "pass" and rng.random() < 0.06:
            row["remarks"] = "It was stuck at first."
    if "LINE" in jobs:
        _survey(plant, jobs["LINE"], rng)


def _pop_test(row, rng):
    ratios = [0, 1.5] if row["result"] == "fail" else [1, 1, 1.05, 0.6]
    row |= {"set_pressure": 10, "pop_pressure": 10 * rng.choice(ratios)}
    if rng.random() < 0.3:
        row["plugged"] = 0.6 if row["result"] == "fail" else 0.1


def _survey(plant, line, rng):
    """Give the line a faster past, a second point, a doubtful reading or no stated rate."""
    last, wall, scale = line["last_test"], line["measured_wall_mm"], line["rate_scale_mm_per_year"]

    def read(years_before, mm, **cells):
        date = f"{int(last[:4]) - years_before}{last[4:]}"
        row = {"tag": "LINE", "date": date, "event": "full test", "result": "pass"}
        plant.add("history", row | {"measured_wall_mm": min(mm, 10.9)} | cells)

    kind = rng.choice(["as it is", "fast", "point", "thick", "installed", "unstated", "renewed"])
    if kind != "as it is":
        line["description"] = GROWS if kind == "thick" else MAY_REFUTE
    if kind == "fast":
        read(1, wall + rng.choice([0.8, 1.5, 3]) * scale)
    elif kind == "point":
        for years_before in (0, 3):
            read(years_before, wall + 0.1 + years_before * scale, element="bend")
    elif kind == "thick":
        read(1, wall / 1.12)
    elif kind == "renewed":
        read(9, 8.2)
        renewal = {"tag": "LINE", "date": "2019-06-15", "event": "overhaul", "result": "pass"}
        plant.add("history", renewal)
    if kind in ("installed", "unstated"):
        line["installed"] = f"{int(last[:4]) - rng.choice([5, 12, 30])}-01-15"
    if kind == "unstated":
        del line["rate_scale_mm_per_year"]
