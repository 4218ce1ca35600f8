"""proofplan check"""

import typer

from proofplan.cli.arguments import SiteArgument, UpdatedRates, site_given


def register(app: typer.Typer) -> None:
    @app.command()
    def check(site: SiteArgument, updated_rates: UpdatedRates = False) -> None:
        """Report every input error or, if there is none, how the site was read."""
        from proofplan.cli.reading_report import reading_report

        typer.echo(reading_report(site_given(site, updated_rates)))
