"""One channel's figures by plain arithmetic, from the equations in the manual."""

import math


def pfd(months, rate=1e-6):
    x = rate * 730 * months
    return 1 + math.expm1(-x) / x


def events(months, demands, rate=1e-6):
    x = demands * months / 12
    return rate * 8760 * (1 + math.expm1(-x) / x)


def pfd_with_partials(full, partial, coverage, rate=1e-6):
    """Over one cycle, by the midpoint rule."""
    ages = [(step + 0.5) / 20 for step in range(20 * full)]
    exposed = [coverage * (age % (partial or full)) + (1 - coverage) * age for age in ages]
    return sum(-math.expm1(-rate * 730 * each) for each in exposed) / len(ages)


def line_pof(years, allowance_mm, shape, scale):
    return math.exp(-((allowance_mm / (scale * years)) ** shape))
