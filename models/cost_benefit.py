"""Discount yearly amounts for the cost-benefit test."""


def present_value(amount_per_year: float, years: float, discount_rate: float) -> float:
    """Return the present value of an amount that falls at the end of each year.

    >>> round(present_value(100, 2, 0.1), 2)
    173.55
    """
    if discount_rate == 0:
        return amount_per_year * years
    return float(amount_per_year * (1 - (1 + discount_rate) ** -years) / discount_rate)
