"""`proofplan model`."""

import typer

from proofplan.cli.model_commands.human_error import human_error
from proofplan.cli.model_commands.inspection import inspection
from proofplan.cli.model_commands.pipeline import pipeline
from proofplan.cli.model_commands.relief_valve import relief_valve
from proofplan.cli.model_commands.safety_function import safety_function


def register(app: typer.Typer) -> None:
    models = typer.Typer(no_args_is_help=True, rich_markup_mode=None)
    for command in (safety_function, relief_valve, inspection, pipeline, human_error):
        models.command()(command)
    app.add_typer(models, name="model", help="Run one published model on its own.")
