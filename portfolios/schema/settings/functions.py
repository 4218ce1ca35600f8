"""Declares the [functions] section: good practice, the risk graph and common cause."""

from collections.abc import Mapping
from dataclasses import astuple, dataclass
from itertools import pairwise

from models.safety_function import wood
from models.safety_function.integrity import CLASSES, LOW_INTEGRITY_CLASSES
from models.safety_function.risk_graph import (
    DEFAULT_DEMAND_BANDS_PER_YEAR,
    DEFAULT_GRAPH,
    REDESIGN,
    risk_graph_class,
)
from models.safety_function.voting import BETA_FACTORS, Voting, beta_factors
from portfolios.schema.columns import Kind
from portfolios.schema.settings.fields import months_setting, setting

_OUTCOMES = (*CLASSES, REDESIGN)


@dataclass(frozen=True)
class MustTest:
    """Holds one category's row of the test-or-not table.

    SIL 1 to 4 are always tested, so have none.
    """

    sil_e: bool = setting(Kind.FLAG, "A SIL E function must be tested.", True)
    m_l: bool = setting(Kind.FLAG, "An M/L function must be tested.", False)


@dataclass(frozen=True)
class RiskGraphPath:
    w1: str = setting(Kind.CHOICE, "The class in the lowest demand band.", choices=_OUTCOMES)
    w2: str = setting(Kind.CHOICE, "The class in the middle demand band.", choices=_OUTCOMES)
    w3: str = setting(Kind.CHOICE, "The class in the highest demand band.", choices=_OUTCOMES)


@dataclass(frozen=True)
class FunctionSettings:
    must_test: Mapping[str, MustTest] = setting(
        None,
        "The test-or-not table, by category. Rows replace those of Wood's Table 2, the default.",
        lambda: {category: MustTest(*row) for category, row in wood.TABLE_2.items()},
    )
    longest_gap_months: int = months_setting(
        "Where the table says test, some test falls at least this often.", wood.LONGEST_GAP_MONTHS
    )
    exempt_above_demands_per_year: float = setting(
        Kind.NUMBER,
        "A SIL E or M/L function with more demands than this need not be tested.",
        wood.EXEMPT_ABOVE_DEMANDS_PER_YEAR,
        "per year",
        above=0,
    )
    demand_credit_months: int = months_setting(
        "A proven demand this recent counts as a full test. 0: never.",
        wood.DEMAND_CREDIT_MONTHS,
        at_least=0,
    )
    demand_credit_classes: tuple[str, ...] = setting(
        Kind.CHOICE,
        "The classes that may take credit for a demand.",
        LOW_INTEGRITY_CLASSES,
        choices=CLASSES,
    )
    risk_graph: Mapping[str, RiskGraphPath] = setting(
        None,
        "Classes by path. Rows replace those of the default, an uncalibrated IEC 61508-5 layout.",
        lambda: {path: RiskGraphPath(*row) for path, row in DEFAULT_GRAPH.items()},
    )
    demand_bands_per_year: tuple[float, ...] = setting(
        Kind.NUMBER,
        "The highest demand rates of the risk graph's bands W1, W2 and W3.",
        DEFAULT_DEMAND_BANDS_PER_YEAR,
        "per year",
        above=0,
    )
    beta_scaling: str = setting(
        Kind.CHOICE,
        "Take each beta as that of 1oo2, and scale it by the voting as IEC 61508-6 or PDS does.",
        "none",
        choices=tuple(BETA_FACTORS),
    )
    beta_factors: Mapping[str, float] = setting(
        Kind.NUMBER,
        "By voting: a factor on beta and beta_d, in place of that of beta_scaling.",
        dict,
        above=0,
    )

    def __post_init__(self) -> None:
        for voting in self.factors_on_beta():
            if voting.needed == voting.channels:
                raise ValueError(
                    f"beta_factors names {voting.needed}oo{voting.channels}, which has no spare "
                    "channel and so no use for beta"
                )
        bands = self.demand_bands_per_year
        if len(bands) != 3 or any(low >= high for low, high in pairwise(bands)):
            raise ValueError(f"demand_bands_per_year must be three rising rates, not {list(bands)}")
        if unknown := [path for path in self.risk_graph if path not in DEFAULT_GRAPH]:
            raise ValueError(
                f"risk_graph has no path {unknown[0]!r}; paths are written 'CA' or 'CB FA PB'"
            )

    def factors_on_beta(self) -> dict[Voting, float]:
        """Return the factor that multiplies beta, for each voting that has one."""
        return beta_factors(self.beta_scaling, self.beta_factors)

    def test_or_not_table(self) -> dict[str, tuple[bool, bool]]:
        """Return, by category, whether SIL E and M/L must be tested: Wood's Table 2, as edited."""
        edits = {category: (row.sil_e, row.m_l) for category, row in self.must_test.items()}
        return {**wood.TABLE_2, **edits}

    def classify(
        self, consequence: str, exposure: str, avoidance: str, demand_rate_per_year: float
    ) -> str:
        """Return the risk graph's class. A blank exposure or avoidance takes the worse branch."""
        edits = {path: astuple(row) for path, row in self.risk_graph.items()}
        return risk_graph_class(
            consequence=consequence,
            exposure=exposure or "FB",
            avoidance=avoidance or "PB",
            demand_rate_per_year=demand_rate_per_year,
            graph={**DEFAULT_GRAPH, **edits},
            demand_bands_per_year=self.demand_bands_per_year,
        )
