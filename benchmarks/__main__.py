"""`python -m benchmarks [NAME...]` prints a Markdown table. With no name, it runs them all."""

import tempfile
from pathlib import Path

import click

from benchmarks import files, kernels, limits, logger, rivals, runs, traffic
from benchmarks.load import Load
from jobs.tuning import tune_process

BENCHMARKS = {
    "kernels": kernels.measure,
    "files": files.measure,
    "pandas": rivals.measure_pandas,
    "spreadsheet": rivals.measure_spreadsheet,
    "run": runs.measure,
    "large": runs.measure_large,
    "scattered": runs.measure_scattered,
    "traffic": traffic.measure,
    "logger": logger.measure,
    "limits": limits.measure,
}


@click.command()
@click.argument("names", nargs=-1, type=click.Choice(list(BENCHMARKS)))
def main(names: tuple[str, ...]) -> None:
    tune_process()
    click.echo("| what | measured | target | |\n| --- | --- | --- | --- |")
    with tempfile.TemporaryDirectory(prefix="poa-bench-") as folder:
        load = Load(Path(folder))
        for name in names or BENCHMARKS:
            for figure in BENCHMARKS[name](load):
                click.echo(figure)


main()
