"""Defines the commands `evidence` and `compliance`."""

from typing import Annotated

import typer

import proofplan
from proofplan.cli.arguments import AsOfOption, JsonOption, SiteArgument, UpdatedRates, site_given
from proofplan.cli.json_output import echo_json
from proofplan.cli.terminal import echo, echo_table

_DEMANDS_SHOWN = 15


def evidence_command(
    site: SiteArgument,
    demands: Annotated[
        bool, typer.Option("--demands", help="Every asset's demand rate, and no failure rates.")
    ] = False,
    as_json: JsonOption = False,
    updated_rates: UpdatedRates = False,
) -> None:
    """Design failure rates and assumed demand rates against the plant's records."""
    from optimizer.presentation.blanks import records
    from portfolios.number_formats import rounded

    # The records would count twice against rates that they have already updated.
    loaded = site_given(site, updated_rates=False)
    rates, of_demands = proofplan.rate_evidence(loaded), proofplan.demand_evidence(loaded)
    if as_json:
        echo_json(records(of_demands if demands else rates))
        return
    if not demands:
        none = "No type of device has a failure, or two tests of one asset, in the history table."
        echo(none if rates.empty else "Dangerous undetected failures per million hours:")
        echo_table(
            [
                {
                    "type of device": row["device_type"],
                    "hours": row["hours"],
                    "failed": row["failures"],
                    "design": rounded(row["design_per_hour"] * 1e6, 3),
                    "to use": rounded(row["design_per_hour"] * row["factor"] * 1e6, 3),
                    "verdict": row["verdict"]
                    + ": the records refute the design rate" * row["refuted"],
                }
                for row in records(rates)
            ]
        )
        of_demands = of_demands[of_demands["demands"] > 0].head(_DEMANDS_SHOWN)
    echo("\nNo demand is on record." if of_demands.empty else "\nDemands a year:")
    shown = of_demands.drop(columns=["observed_high_per_year"]).round(3)
    names = {f"{name}_per_year": name for name in ("assumed", "observed")}
    echo_table(records(shown.rename(columns=names | {"observed_low_per_year": "at least"})))


def compliance_command(
    site: SiteArgument,
    as_of: AsOfOption = None,
    as_json: JsonOption = False,
    updated_rates: UpdatedRates = False,
) -> None:
    """Today's functions by unit, kind and class: tested, exempt, overdue and deferred."""
    from optimizer.presentation.blanks import records

    table = proofplan.compliance(site_given(site, updated_rates), as_of=as_of)
    if as_json:
        echo_json(records(table))
    elif table.empty:
        echo("The site has no functions.")
    else:
        echo_table(records(table))
