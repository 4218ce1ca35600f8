"""Lists the commands in the order of a user's work, each with an example."""

from textwrap import shorten
from typing import Any

GROUPS = {
    "Start here": {
        "demo": "",
        "serve": "",
    },
    "Describe a site": {
        "init": "site.xlsx",
        "import": "register.xlsx --out site --starting-values",
        "check": "site",
        "revisions": "site",
        "restore": "site 1",
    },
    "Plan": {
        "plan": "site --out plan",
        "evaluate": "site --out today",
        "frontier": "site --out frontier",
    },
    "Ask what if": {
        "whatif": "site --extend PSV-104=36 --plan plan",
        "defer": "site PSV-104 --to 2028-06 --out deferral.html",
        "turnaround": "site --unit Reaction --plan plan",
        "scenarios": "site scenarios.toml",
    },
    "Justify": {
        "alarp": "site --plan plan --tag PSV-104 --out case.html",
        "sheet": "site --plan plan --out sheets.html",
        "approve": "site --plan plan --tag PSV-104 --by A.Name --reference MOC-1",
    },
    "Run the programme": {
        "changes": "site --plan plan --out changes.csv",
        "reconcile": "site export.csv --plan plan",
        "record": "site plan/work_packs/crews/instrument.xlsx",
        "status": "site --plan plan --as-of 2027-03",
        "compliance": "site",
        "evidence": "site",
        "roll": "site --plan plan --to 2028-01 --out 2028",
    },
    "Check the models": {
        "verify": "",
        "model": "pipeline --help",
    },
}
EXAMPLES = {name: words for group in GROUPS.values() for name, words in group.items()}
MODEL_EXAMPLES = {
    "safety-function": (
        "--element voting=1oo2,lambda_du_per_hour=5e-6,beta=0.1 --full-interval-months 12"
    ),
    "relief-valve": "--lambda-fto-per-hour 2.1e-6 --hep-isolation 0.1 --hep-test 0.1",
    "inspection": "--mean-life-years 10 --inspection-hours 8 --replacement-hours 72",
    "pipeline": (
        "--wall-thickness-mm 12 --temperature-c 75 --inhibitor-percent 0 --inhibitor-percent 40 "
        "--pressure-bar 60 --co2-pressure-bar 0.5 --shear-stress-pa 2"
    ),
    "human-error": "--judgement fatigue=0.2,0.7,0.1 --best-hep 0.001 --worst-hep 0.1",
}


def example(name: str, arguments: str) -> str:
    return f"proofplan {name} {arguments}".rstrip()


def add_examples(commands: dict[str, Any]) -> None:
    """End each command's own help with its example."""
    for name, command in commands.items():
        command.epilog = _epilog(example(name, EXAMPLES[name]))
    for name, command in commands["model"].commands.items():
        command.epilog = _epilog(example(f"model {name}", MODEL_EXAMPLES[name]))


def _epilog(line: str) -> str:
    """Return an example as the end of a help text, on one line however long it is.

    The backspace keeps it from being wrapped, since shells differ in how a line goes on.
    """
    return f"\b\nExample:\n  {line}"


def write_groups(commands: dict[str, Any], formatter: Any) -> None:
    """Write the program's list of commands, under the titles of their groups."""
    width = max(map(len, commands))
    for title, examples in GROUPS.items():
        with formatter.section(title):
            for name, arguments in examples.items():
                formatter.write_dl([(name.ljust(width), commands[name].get_short_help_str(200))])
                shown = shorten(example(name, arguments), 74 - width, placeholder=" ...")
                formatter.write(f"{'':{width + 6}}{shown}\n")
