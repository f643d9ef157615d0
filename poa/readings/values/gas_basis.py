"""What intake must know of how a CPA measures its gas."""

from collections.abc import Callable, Collection, Iterable, Mapping
from datetime import date, datetime, time
from typing import Any

import polars as pl

GasBases = Callable[[Collection[str]], pl.DataFrame]
"""Gives `gas_bases` for some CPAs. It is asked only for a file whose gas has a unit that needs it."""
_SCHEMA = pl.Schema({"cpa": pl.String(), "since": pl.Datetime("ms"), "actual": pl.Boolean(), "density": pl.Float64()})


def gas_bases(spans: Iterable[tuple[str, date, Mapping[str, Any]]]) -> pl.DataFrame:
    """From each CPA's parameters, with the day from which they hold. `density` is null where it is the default."""
    rows = [
        (
            code,
            datetime.combine(since, time()),
            parameters.get("gas_metering", "normalised") != "normalised",
            parameters.get("methane_density_kg_m3"),
        )
        for code, since, parameters in spans
    ]
    return pl.DataFrame(rows, _SCHEMA, orient="row")
