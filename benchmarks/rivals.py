"""From files to results, imports aside, against a pandas script and against a spreadsheet for each site."""

from collections.abc import Iterator

import numpy as np
import polars as pl

from benchmarks.load import CPAS, Load, code_of
from benchmarks.measuring import Figure, best, faster, process, timed
from benchmarks.pandas_script import credits_by_vintage
from poa.calculation.calculate import calculate
from poa.offline import load_inputs
from poa.reports.workbook import write_workbook
from tests.support.libreoffice import cells, records, without_stored_values

_WORKBOOKS = 100


def _results(load: Load) -> pl.DataFrame:
    inputs = load_inputs(load.portfolio, [load.readings])
    return inputs.checked(None, ["vintage"], only_blocking=True)[0].tables["vintage"]


def _without_findings(load: Load) -> None:
    inputs = load_inputs(load.portfolio, [load.readings])
    calculate(inputs.portfolio.sites, inputs.intake.readings, by=["vintage"])


def measure_pandas(load: Load) -> Iterator[Figure]:
    def in_pandas() -> np.ndarray:
        return credits_by_vintage(load.folder / "cpas.csv", load.readings)["ER"].to_numpy()

    np.testing.assert_allclose(_results(load)["ER"], in_pandas(), rtol=1e-9, atol=1e-6)
    bare, checked, pandas_time = best(lambda: _without_findings(load), lambda: _results(load), in_pandas, rounds=7)
    yield faster("file to results", bare, "pandas", pandas_time, 1.5)
    yield faster("the same, with the findings that block", checked, "pandas", pandas_time, 1.5)


def measure_spreadsheet(load: Load) -> Iterator[Figure]:
    (our_time,), rival = best(lambda: _results(load)), f"LibreOffice, scaled from {_WORKBOOKS} workbooks"
    yield faster("file to results", our_time, rival, _in_calc(load, _results(load)), 100)


def _in_calc(load: Load, results: pl.DataFrame) -> float:
    """Opens, recalculates and saves, less the program's start."""
    inputs, folder = load_inputs(load.portfolio, [load.readings]), load.folder / "workbooks"
    folder.mkdir()
    paths = [folder / f"{number}.xlsx" for number in range(_WORKBOOKS + 1)]
    for number, path in enumerate(paths):
        path.write_bytes(without_stored_values(write_workbook(inputs.trace(code_of(number)))))
    profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
    convert = ("soffice", profile, "--headless", "--convert-to", "xlsx", "--outdir", folder / "done")
    process(*convert, paths[0])  # makes the profile
    one, every = timed(lambda: process(*convert, paths[0])), timed(lambda: process(*convert, *paths))
    vintages = records(cells((folder / "done" / paths[-1].name).read_bytes())["Vintages"])
    np.testing.assert_allclose(
        [row["ER"] for row in vintages], results.filter(cpa=code_of(_WORKBOOKS))["ER"], rtol=1e-9
    )
    return (every - one) * CPAS / _WORKBOOKS
