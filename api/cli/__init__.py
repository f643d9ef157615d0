"""The `poa` command. Each command imports what is slow only when it runs, so that `poa --help` is instant."""

import importlib
import pkgutil

import click

from jobs.tuning import tune_process
from poa.errors import PoaError


class _Poa(click.Group):
    def invoke(self, ctx: click.Context) -> object:
        try:
            return super().invoke(ctx)
        except PoaError as error:
            raise click.ClickException(str(error)) from None


@click.group(cls=_Poa, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="poa-portfolio")
def main() -> None:
    """Runs a carbon-credit Programme of Activities, from monitoring files to issued credits."""
    tune_process()


for module in pkgutil.iter_modules(__path__):
    for command in getattr(importlib.import_module(f"{__name__}.{module.name}"), "COMMANDS", ()):
        main.add_command(command)
