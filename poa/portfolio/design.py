"""Design values: the readings that a CPA expects, from which its ex-ante estimate follows."""

from typing import Annotated

from pydantic import AfterValidator, BeforeValidator, Field

from cpa_types.catalog import READINGS
from cpa_types.engine.reading import family_of
from poa.portfolio.evidence import Figure
from poa.portfolio.fields import nearest
from poa.portfolio.monitoring_plan import ReadingName

_MONTHS = [str(month) for month in range(1, 13)]


def _months(value: object) -> object:
    if isinstance(value, dict):  # a table's columns, design.<reading>.1 to .12
        by_month = {str(month).lstrip("0"): each for month, each in value.items()}
        if len(value) != 12 or by_month.keys() != set(_MONTHS):
            raise ValueError("must have the months 1 to 12")
        return [by_month[month] for month in _MONTHS]
    if isinstance(value, list) and len(value) not in (1, 12):
        raise ValueError("must be one value for a typical month, or twelve from January to December")
    return value if isinstance(value, list) else [value]


def _plausible(design: dict[str, list[float]]) -> dict[str, list[float]]:
    for name, values in design.items():
        reading = READINGS.get(family_of(name))
        if reading is None:
            raise ValueError(f"unknown reading {name!r}{nearest(name, READINGS.keys() - {name})}")
        for value in values:
            if not reading.low <= value <= reading.high:
                raise ValueError(f"{name} must be from {reading.low:g} to {reading.high:g}, not {value:g}")
            if 0 < value < reading.least_nonzero:
                raise ValueError(f"{name} is {value:g}, which is too low to be in {reading.unit}")
    return design


Design = Annotated[
    dict[ReadingName, Annotated[list[Figure], Field(max_length=12), BeforeValidator(_months)]],
    Field(max_length=100),
    AfterValidator(_plausible),
]
