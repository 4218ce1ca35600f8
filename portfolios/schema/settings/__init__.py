"""Declares the settings of site.toml."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date

from portfolios.schema.columns import Kind
from portfolios.schema.months import LONGEST_INTERVAL_MONTHS as LONGEST_INTERVAL_MONTHS
from portfolios.schema.settings.alarp import AlarpSettings, Category, categories_at
from portfolios.schema.settings.evidence import EvidenceSettings
from portfolios.schema.settings.export import ExportSettings
from portfolios.schema.settings.fields import months_setting, setting
from portfolios.schema.settings.functions import FunctionSettings
from portfolios.schema.settings.lopa import LopaSettings
from portfolios.schema.settings.practice import PracticeSettings

FORMAT_VERSION = 3
LONGEST_HORIZON_MONTHS = 600


@dataclass(frozen=True)
class Settings:
    """Holds all the settings of a site. Each field is a key or a section of site.toml."""

    format_version: int = setting(Kind.WHOLE, "The file format.", FORMAT_VERSION, at_least=1)
    name: str = setting(Kind.TEXT, "The site's name in reports.", "Unnamed site")
    start: str = setting(
        Kind.MONTH,
        "The plan's first month. Default: this month.",
        lambda: f"{date.today():%Y-%m}",
    )
    horizon_months: int = setting(
        Kind.WHOLE, "Months to schedule.", 120, "months", at_least=1, at_most=LONGEST_HORIZON_MONTHS
    )
    mission_months: int = months_setting("A function's life to replacement.", 240)
    catch_up_months: int = setting(
        Kind.WHOLE,
        "Overdue tests fall within this many months. If you state it, level work lets no asset "
        "with no last test wait longer.",
        6,
        "months",
        at_least=1,
    )
    intervals_months: tuple[int, ...] = months_setting(
        "The intervals that planners accept.", (3, 6, 12, 18, 24, 36, 48, 60, 72, 96, 120)
    )
    currency: str = setting(Kind.TEXT, "The currency of every amount.", "GBP")
    pfd_method: str = setting(
        Kind.CHOICE, "How PFDavg is calculated.", "exact", choices=("exact", "iec")
    )
    default_rate_per_hour: float = setting(
        Kind.NUMBER, "Cost of an hour on a site with no crews table.", 60.0, "money", at_least=0
    )
    categories: Mapping[str, Category] = setting(
        None,
        "Hazard categories. Yours replace all the defaults, which follow the values of harm.",
        lambda: categories_at(AlarpSettings()),
    )
    functions: FunctionSettings = setting(None, "Rules for safety functions.", FunctionSettings)
    alarp: AlarpSettings = setting(None, "Inputs of ALARP cases.", AlarpSettings)
    evidence: EvidenceSettings = setting(None, "Updating failure rates.", EvidenceSettings)
    export: ExportSettings = setting(None, "Files for other systems.", ExportSettings)
    objective: str = setting(
        Kind.CHOICE,
        "cost: the least spend plus weighted risk. targets: the least spend that keeps every "
        "target and good practice, with no risk priced.",
        "cost",
        choices=("cost", "targets"),
    )
    overhaul_intervals_months: tuple[int, ...] = months_setting(
        "The overhaul intervals that planners accept, beside a subsystem's life and today's.",
        (24, 36, 48, 60, 72, 96, 120, 180),
    )
    practice: PracticeSettings = setting(None, "Guard-rails.", PracticeSettings)
    commissioned: str | None = setting(
        Kind.MONTH,
        "The month from which an asset's age counts, where it has no date of its own.",
        None,
    )
    lopa: LopaSettings = setting(None, "Hazards and their layers.", LopaSettings)

    def __post_init__(self) -> None:
        for name in ("intervals_months", "categories"):
            if not getattr(self, name):
                raise ValueError(f"{name} is empty; give at least one, or leave the setting out")
