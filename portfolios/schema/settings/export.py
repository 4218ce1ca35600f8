"""Declares the [export] section: the maintenance system's names for the change list's columns."""

from dataclasses import astuple, dataclass
from datetime import date

from portfolios.schema.columns import Kind
from portfolios.schema.settings.fields import setting


@dataclass(frozen=True)
class ExportSettings:
    tag: str = setting(Kind.TEXT, "Header of the change list's tag.", "tag")
    old_interval: str = setting(Kind.TEXT, "Header of today's interval.", "old_interval_months")
    new_interval: str = setting(Kind.TEXT, "Header of the new interval.", "new_interval_months")
    next_due: str = setting(Kind.TEXT, "Header of the next due date.", "next_due_date")
    test: str = setting(Kind.TEXT, "Header of the kind of test, full or partial.", "test")
    date_format: str = setting(Kind.TEXT, "How the date is written, such as %d.%m.%Y.", "%Y-%m-%d")

    @property
    def headers(self) -> tuple[str, ...]:
        return astuple(self)[:-1]

    def __post_init__(self) -> None:
        if len(set(self.headers)) < len(self.headers):
            raise ValueError("Two columns of the change list have the same header")
        days = (date(2027, 1, 1), date(2027, 2, 1), date(2028, 1, 1))
        if len({day.strftime(self.date_format) for day in days}) < len(days):
            raise ValueError("date_format must show the month and the year, as %Y-%m-%d does")
