"""Intervals and money in a planner's words."""

from optimizer.evaluators.base import NO_TEST


def interval_text(months: int) -> str:
    return "1 month" if months == 1 else f"{months} months"


def policy_text(full_months: int, partial_months: int) -> str:
    partial = f"a partial test every {interval_text(partial_months)}"
    if full_months == NO_TEST:
        return "no test" if partial_months == NO_TEST else f"only {partial}"
    full = f"a full test every {interval_text(full_months)}"
    return full if partial_months == NO_TEST else f"{full} and {partial}"


def money_text(amount: float, currency: str) -> str:
    return f"{currency} {amount:,.0f}" if abs(amount) >= 10 else f"{currency} {amount:.2f}"
