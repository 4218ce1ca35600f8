"""Fills what a register lacks with generic data, by the rules of its table."""

from collections.abc import Collection

import numpy as np

from models.pipeline.failure import FAILURE_DEPTH_FRACTION
from portfolios.importing.generic_data.devices import (
    Device,
    cite_generic_data,
    fill_failure_data,
    hours_to_test,
    identify_devices,
)
from portfolios.importing.generic_data.functions import fill_functions
from portfolios.importing.generic_data.sheet_filler import SheetFiller
from portfolios.layouts.cell_contents import passing
from portfolios.number_formats import percent_text
from portfolios.schema import ASSET_TABLES
from portfolios.schema.device_types import RELIEF, STEAM_VALVE, USUAL_TYPE, is_on_steam, type_named
from portfolios.schema.problems import Problem, counted, listed

INSPECTION_HOURS = 8  # for a pipeline or a machine; the project's own estimate
# Also our own. Of the Weibull shapes in use, 1 has the longest tail, and its scale is its mean.
RATE_SHAPE, TARGET_POF = 1, 1e-3


def fill_generic_data(
    sheet: SheetFiller, with_data: Collection[str] | None, with_assumed: Collection[str]
) -> None:
    """Fill what a sheet of any table lacks. The last two arguments are for `fill_functions`."""
    table, every = sheet.columns.table, np.ones(sheet.count, dtype=bool)
    if table == "functions":
        fill_functions(sheet, with_data, with_assumed)
    elif table == "relief_valves":
        _fill_relief_valves(sheet)
    elif table == "elements":
        devices = identify_devices(sheet, None, "", sheet.texts(None, "subsystem"))
        fill_failure_data(sheet, None, devices, ~sheet.has(None, "subsystem"))
    elif table == "subsystems":
        sheet.put_hours(None, hours_to_test(identify_devices(sheet, None, "", sheet.tags)), every)
    elif any(each.name == table and each.is_inspected for each in ASSET_TABLES):
        sheet.put_hours(None, [INSPECTION_HOURS] * sheet.count, every)
    if table == "pipelines":
        _fill_pipelines(sheet)


def _fill_relief_valves(sheet: SheetFiller) -> None:
    cells = zip(sheet.texts(None, "device"), sheet.type_words(), strict=True)
    words = ["; ".join(each) for each in cells]
    kinds = [type_named(text, RELIEF) for text in words]
    valves = [
        Device(kind or USUAL_TYPE[RELIEF], "by its type or service" if kind else "by default", 1)
        for kind in kinds
    ]
    lacks = ~sheet.names_own_device(None) & ~sheet.has(None, "lambda_fto_per_hour")
    sheet.put(None, "lambda_fto_per_hour", [each.kind.rate_per_hour for each in valves], lacks)
    on_steam = lacks & passing(words, is_on_steam)
    longest = STEAM_VALVE.longest_interval_months
    if (held := sheet.put(None, "max_interval_months", [longest] * sheet.count, on_steam)).any():
        text = f"assumed to be {longest} on steam: {listed(np.array(sheet.tags)[held])}"
        sheet.notes.append(
            Problem.note("converted", sheet.columns.label, "max_interval_months", text)
        )
    cite_generic_data(sheet, None, valves, lacks)
    sheet.put_hours(None, hours_to_test(valves), np.ones(sheet.count, dtype=bool))


def _fill_pipelines(sheet: SheetFiller) -> None:
    text = (
        f"No retirement wall is given for {{}}. With none, a line fails only when it has lost "
        f"{percent_text(FAILURE_DEPTH_FRACTION)} of its wall, which "
        "may be far past what its code allows."
    )
    sheet.warn("min_wall_mm", text, ~sheet.has(None, "min_wall_mm"))
    has_rate = sheet.has(None, "rate_scale_mm_per_year")
    for name, value, rows, meaning in (
        ("rate_shape", RATE_SHAPE, has_rate, ", so that the corrosion rate given is the mean"),
        ("target_pof", TARGET_POF, np.ones_like(has_rate), ""),
    ):
        if (filled := sheet.put(None, name, [value] * sheet.count, rows)).any():
            cells = counted(int(filled.sum()), "blank cell")
            text = f"assumed to be {value:g}, proofplan's own estimate, in {cells}{meaning}"
            sheet.notes.append(Problem.note("converted", sheet.columns.label, name, text))
