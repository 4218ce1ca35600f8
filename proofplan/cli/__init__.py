"""Defines the `proofplan` command. Commands import the heavy libraries only when they run."""

import atexit
import gc
import importlib
import io
import logging
import os
import pkgutil
import sys
from typing import Annotated, Any

import typer
from typer.core import TyperGroup

from portfolios.messages import worded_by
from proofplan.cli import commands
from proofplan.cli.help import add_examples, write_groups
from proofplan.cli.terminal import WarningPrinter, echo
from proofplan.memory import OUT_OF_MEMORY, RoomForLibraries, is_out_of_memory, reserve
from proofplan.version import __version__
from proofplan.wording.remedies import as_flags

EXIT_FAILED = 1
EXIT_BAD_INPUT = 2
EXIT_NOT_MET = 3


class _Commands(TyperGroup):
    """Groups the help, and turns bad input and file trouble into a message and exit 2."""

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        add_examples(dict(self.commands))

    def format_commands(self, ctx: Any, formatter: Any) -> None:
        write_groups(dict(self.commands), formatter)

    def invoke(self, ctx: Any) -> Any:
        try:
            with reserve(), worded_by(as_flags):
                return super().invoke(ctx)
        except (BrokenPipeError, typer.Exit, typer.BadParameter):
            raise  # typer deals with these, and the import below would slow them
        except Exception as error:
            if is_out_of_memory(error):
                echo(OUT_OF_MEMORY, err=True)
                raise typer.Exit(EXIT_FAILED) from None
            from portfolios.schema.problems import InputError

            if not isinstance(error, InputError | OSError):
                raise
            echo(str(error), err=True)
            raise typer.Exit(EXIT_BAD_INPUT) from error


app = typer.Typer(
    cls=_Commands,
    no_args_is_help=True,
    context_settings={"help_option_names": ["-h", "--help"]},
    epilog="`proofplan COMMAND -h` lists a command's options. With --json, a result is JSON.",
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
)


def _show_version(wanted: bool) -> None:
    if wanted:
        echo(f"proofplan {__version__}")
        raise typer.Exit


@app.callback()
def _describe(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version.")
    ] = False,
) -> None:
    """Plan proof-test intervals and dates for a whole site. Try `proofplan demo` first."""


def _add_commands() -> None:
    for each in pkgutil.iter_modules(commands.__path__):
        module = importlib.import_module(f"{commands.__name__}.{each.name}")
        for name, command in vars(module).items():
            if isinstance(command, typer.Typer):
                app.add_typer(command, name=name.removesuffix("_command"))
            elif name.endswith("_command"):
                app.command(name.removesuffix("_command"))(command)


_add_commands()


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        # A Windows pipe's code page lacks many of the characters that users' text holds.
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    sys.meta_path.insert(0, RoomForLibraries())
    logging.lastResort = WarningPrinter()
    # A run makes millions of small objects and few cycles: looking for them takes a tenth of it.
    gc.set_threshold(3_000_000)
    atexit.register(gc.freeze)  # and Python would look once more as it ends
    # The matrices are small, and each BLAS thread would claim memory of its own on loading.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    app(prog_name="proofplan")
