"""The entry point. Commands import what they need, so that each starts quickly."""

import os
import sys

import typer

from linkspace_service.cli import jobs, networks, roles
from linkspace_service.errors import CommandError

app = typer.Typer(
    help="Grow, solve and measure networks in link space.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)
app.add_typer(roles.commands)
app.add_typer(jobs.commands)
app.add_typer(networks.commands)


def main() -> None:
    # Each process is meant for one core; a pool of BLAS threads would only fight the others.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    try:
        app(prog_name="linkspace")
    except CommandError as error:
        sys.exit(f"linkspace: {error}")
