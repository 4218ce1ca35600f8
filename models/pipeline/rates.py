"""Describe a corrosion rate's distribution, in bins and as a Weibull."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from models.arrays import FloatArray
from models.pipeline.limits import fraction, positive

ROUNDING_TOLERANCE = 0.02  # of printed probabilities that should sum to 1
# No rate is known better than shape 10, a spread of 12%, however steady the conditions are.
SHAPES = np.geomspace(10, 0.3, 400)
SPREADS = np.sqrt([math.gamma(1 + 2 / k) / math.gamma(1 + 1 / k) ** 2 - 1 for k in SHAPES])


class Weibull(NamedTuple):
    shape: float
    scale_mm_per_year: float


class RateBins:
    """Holds a distribution of the corrosion rate, in bins.

    Parameters:
        edges: The bins' edges in mm a year, rising from 0 or more.
        probabilities: The probability of a rate between each pair of neighbouring edges.

    Attributes:
        edges: The edges, as an array.
        probabilities: The probabilities, as an array.

    Raises:
        ValueError: The edges do not rise or do not fit the probabilities, or those sum to 0 or to
            more than 1, beyond rounding.

    Example:
        >>> bins = RateBins([0, 1, 2], [0.5, 0.5])
    """

    def __init__(self, edges: ArrayLike, probabilities: ArrayLike) -> None:
        self.edges = positive("edges", edges, or_zero=True).ravel()
        self.probabilities = fraction("probabilities", probabilities).ravel()
        if len(self.edges) != len(self.probabilities) + 1 or np.any(np.diff(self.edges) <= 0):
            raise ValueError("the edges must rise, and number one more than the probabilities")
        if not 0 < self.probabilities.sum() <= 1 + ROUNDING_TOLERANCE:
            raise ValueError(f"the probabilities sum to {self.probabilities.sum():g}, not 1")

    def __repr__(self) -> str:
        return f"RateBins({self.edges.tolist()}, {self.probabilities.tolist()})"

    def normalised(self) -> FloatArray:
        """Return the probabilities of a whole distribution, rid of rounding.

        Returns:
            The probabilities, scaled to sum to 1.

        Raises:
            ValueError: They fall short of 1 by more than rounding explains.

        Example:
            >>> bins = RateBins([0, 1, 2], [0.5, 0.5])
            >>> bins.normalised().tolist()
            [0.5, 0.5]
        """
        total = self.probabilities.sum()
        if total < 1 - ROUNDING_TOLERANCE:
            raise ValueError(f"the probabilities sum to {total:g}, not 1")
        return np.asarray(self.probabilities / total)

    def mean_and_spread(self) -> tuple[float, float]:
        """Return the rate's mean and spread, by the bins' middles.

        Returns:
            The mean in mm a year, and the standard deviation over the mean.

        Example:
            >>> bins = RateBins([0, 1, 2], [0.5, 0.5])
            >>> bins.mean_and_spread()
            (1.0, 0.5)
        """
        middles = (self.edges[:-1] + self.edges[1:]) / 2
        mean = float(np.average(middles, weights=self.probabilities))
        variance = np.average((middles - mean) ** 2, weights=self.probabilities)
        return mean, math.sqrt(variance) / mean


def covering_weibull(bins: RateBins) -> Weibull:
    """Return the Weibull that plans use, which is never below the bins' upper tail.

    Its shape matches the bins' spread. Its scale is the least at which, for every rate, the
    chance of a faster one is no less than the bins' own (or than a half, if that is smaller),
    with each bin's mass put at its top.
    """
    masses = bins.normalised()
    shape = float(np.interp(bins.mean_and_spread()[1], SPREADS, SHAPES))
    tails = np.minimum(np.cumsum(masses[::-1])[::-1], 0.5)[masses > 0]
    scales = bins.edges[1:][masses > 0] / (-np.log(tails)) ** (1 / shape)
    return Weibull(shape, float(scales.max()))


def fit_weibull(bins: RateBins) -> Weibull:
    """Fit a Weibull rate as the paper does (eq. 13): by least squares, so exactly for two bins.

    Parameters:
        bins: The bins to fit. They need not cover the whole distribution.

    Returns:
        The pair of `shape` and `scale_mm_per_year`.

    Raises:
        ValueError: Fewer than two bins have any probability.

    Example:
        >>> shape, scale = fit_weibull(RateBins([2, 3, 4], [0.478, 0.196]))
        >>> round(shape, 1), round(scale, 1)
        (3.5, 2.6)
    """
    from scipy.optimize import least_squares

    if np.count_nonzero(bins.probabilities) < 2:
        raise ValueError("a Weibull fit needs probability in at least two bins")

    def misfit(logs: FloatArray) -> FloatArray:
        with np.errstate(over="ignore"):
            shape, scale = np.exp(logs)
            return np.asarray(
                -np.diff(np.exp(-((bins.edges / scale) ** shape))) - bins.probabilities
            )

    mean, _ = bins.mean_and_spread()
    fits = [least_squares(misfit, np.log([shape, mean]), gtol=1e-12) for shape in (1.5, 4, 10)]
    return Weibull(*np.exp(min(fits, key=lambda fit: fit.cost).x).tolist())
