"""The figures that every summary puts beside today's, and their labels."""

FIGURE_LABELS = {
    "spend_per_year": "Spend a year, {currency}",
    "overtime_premium_per_year": "  of which overtime premium",
    "risk_per_year": "Risk a year, {currency}",
    "cost_per_year": "Cost a year (spend + weighted risk)",
    "hours_per_year": "Crew hours a year",
    "targets_missed": "Targets missed",
    "overloaded_crew_months": "Crew-months overloaded",
    "shortfall_hours": "Crew hours missing",
}


def figure_text(number: float) -> str:
    return f"{number:,.1f}" if 0 < number < 100 and number % 1 else f"{number:,.0f}"
