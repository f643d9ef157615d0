"""Who sent the readings, and what their uploads said of them. Rows are opened only for a CPA that is in doubt."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field

import polars as pl

from poa.readings.frame import month_number
from poa.readings.intake import Intake
from poa.readings.upload_warnings import Kind, UploadWarning


@dataclass(frozen=True)
class Sent:
    """One upload."""

    stated: frozenset[tuple[int, str]] = frozenset()
    """By the file's position, the readings of which a map said whether they are meter registers, or that are rates."""
    warnings: Sequence[UploadWarning] = ()
    unlisted_cpas: Mapping[Kind, Collection[str]] = field(default_factory=dict)
    """By kind, the CPAs of the warnings that there was no room for."""
    by_operator: bool = False

    @classmethod
    def of(cls, intake: Intake, by_operator: bool = False) -> "Sent":
        stated = frozenset(
            (position, str(column.understood_as))
            for position, file in enumerate(intake.files)
            for column in file.columns
            if column.cumulative is not None or column.rate
        )
        return cls(stated, intake.warned.kept, intake.warned.unlisted_cpas, by_operator)


@dataclass(frozen=True)
class Provenance:
    readings: pl.DataFrame
    """The current rows."""
    uploads: Mapping[int, Sent] = field(default_factory=dict)
    """By sequence number."""

    def _rows(self, reading: str, codes: Sequence[str], uploads: Collection[int]) -> pl.DataFrame:
        rows = self.readings.select("cpa", "time", "upload", "file", reading).head(self.readings.height * bool(uploads))
        return rows.filter(pl.col("cpa").is_in(codes), pl.col("upload").is_in(uploads), pl.col(reading).is_not_null())

    def sent_by_operators(self, reading: str, codes: Sequence[str]) -> pl.DataFrame:
        """The `cpa` and `month` of each value that an operator sent."""
        rows = self._rows(reading, codes, [number for number, each in self.uploads.items() if each.by_operator])
        return rows.select("cpa", month=month_number(pl.col("time"))).unique()

    def with_stated_kind(self, reading: str, codes: Sequence[str]) -> set[str]:
        """The CPAs for which a map said whether the reading's column is a meter register."""
        stated = {(number, at) for number, each in self.uploads.items() for at, name in each.stated if name == reading}
        files = self._rows(reading, codes, {number for number, _ in stated}).select("cpa", "upload", "file").unique()
        return {code for code, upload, file in files.iter_rows() if (upload, file) in stated}
