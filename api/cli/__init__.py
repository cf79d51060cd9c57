"""The command line. A command that is listed here is part of `apicalis`.

Commands import the service inside their bodies, so that none pays for another's libraries.
"""

import click

from api import __version__
from api.cli import data, experiment, serve, solve

COMMANDS = [serve.serve, serve.worker, solve.solve, experiment.experiment, data.data]


@click.group(commands=COMMANDS, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__)
def cli() -> None:
    """An optimisation engine behind a JSON API.

    Each flag also reads a variable: --data-dir is APICALIS_DATA_DIR.
    """
