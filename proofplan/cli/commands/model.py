"""Defines the command `model`, which has a subcommand for each published model."""

import typer

from proofplan.cli.model_commands.human_error import human_error
from proofplan.cli.model_commands.inspection import inspection
from proofplan.cli.model_commands.pipeline import pipeline
from proofplan.cli.model_commands.relief_valve import relief_valve
from proofplan.cli.model_commands.safety_function import safety_function

model_command = typer.Typer(
    no_args_is_help=True, rich_markup_mode=None, help="Run one published model on its own."
)
for each in (safety_function, relief_valve, inspection, pipeline, human_error):
    model_command.command()(each)
