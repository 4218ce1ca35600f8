"""proofplan check"""

import typer

from proofplan.cli.arguments import SiteArgument


def register(app: typer.Typer) -> None:
    @app.command()
    def check(site: SiteArgument) -> None:
        """Report every input error or, if there is none, how the site was read."""
        from portfolios.reading import load_site
        from proofplan.cli.reading_report import reading_report

        typer.echo(reading_report(load_site(site)))
