"""Defines the command `check`."""

from proofplan.cli.arguments import JsonOption, SiteArgument, UpdatedRates, site_given
from proofplan.cli.json_output import echo_json
from proofplan.cli.terminal import echo


def check_command(
    site: SiteArgument, updated_rates: UpdatedRates = False, as_json: JsonOption = False
) -> None:
    """Report every input error or, if there is none, how the site was read."""
    from portfolios.schema.problems import InputError
    from proofplan.api.revisions import revisions_and_trouble
    from proofplan.cli.reading_report import errors_json, reading_json, reading_report

    if trouble := revisions_and_trouble(site)[1]:
        echo(trouble, err=True)
    try:
        loaded = site_given(site, updated_rates)
    except InputError as error:
        if as_json:
            echo_json(errors_json(error))
        raise
    if as_json:
        echo_json(reading_json(loaded))
    else:
        echo(reading_report(loaded))
