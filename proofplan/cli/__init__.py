"""The `proofplan` command. Commands import the heavy libraries only when they run."""

import importlib
import io
import logging
import pkgutil
import sys
from functools import cache
from typing import Annotated, Any

import typer
from typer.core import TyperGroup

from proofplan.cli import commands
from proofplan.cli.help import EXAMPLES, add_examples, write_groups
from proofplan.cli.interpreter import run_tuned
from proofplan.cli.terminal import Warnings, echo
from proofplan.memory import OUT_OF_MEMORY, RoomForLibraries, is_out_of_memory, reserve
from proofplan.version import __version__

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
            with reserve():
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


def _show_version(wanted: bool) -> None:
    if wanted:
        echo(f"proofplan {__version__}")
        raise typer.Exit


def _describe(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version.")
    ] = False,
) -> None:
    """Plan proof-test intervals and dates for a whole site. Try `proofplan demo` first."""


@cache
def _app(only: str | None = None) -> typer.Typer:
    """With every command, or with those of one module, which is quicker to set up."""
    app = typer.Typer(
        cls=_Commands,
        no_args_is_help=True,
        context_settings={"help_option_names": ["-h", "--help"]},
        epilog="`proofplan COMMAND -h` lists a command's options. With --json, a result is JSON.",
        add_completion=False,
        rich_markup_mode=None,
        pretty_exceptions_enable=False,
    )
    app.callback()(_describe)
    for module in [only] if only else _command_modules():
        importlib.import_module(f"{commands.__name__}.{module}").register(app)
    return app


def _command_modules() -> list[str]:
    return [each.name for each in pkgutil.iter_modules(commands.__path__)]


def __getattr__(name: str) -> typer.Typer:
    if name != "app":
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return _app()


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        # A Windows pipe's code page lacks many of the characters that users' text holds.
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    sys.meta_path.insert(0, RoomForLibraries())
    logging.lastResort = Warnings()
    named = "".join(sys.argv[1:2])
    has_own_module = named in EXAMPLES and named in _command_modules()
    run_tuned(lambda: (_app(named) if has_own_module else _app())(prog_name="proofplan"))
