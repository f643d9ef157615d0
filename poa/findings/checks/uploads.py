"""What uploads warned of, for as long as the values that they warned of still count."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace

import polars as pl

from poa.findings.kinds import UPLOAD
from poa.findings.provenance import Provenance
from poa.findings.table import Finding
from poa.months import parse_month
from poa.readings.frame import month_number, reading_names
from poa.readings.upload_warnings import UploadWarning

_NO_ROOM = "the upload had more warnings of the kind {} than it lists, and some are about this CPA"
_Month = tuple[str, int, int]
"""A CPA, an upload and a month."""


def upload_findings(provenance: Provenance, periods: Mapping[str, tuple[int, int]]) -> Iterator[Finding]:
    """One for each CPA and kind of warning, with the words of the latest."""
    warned = {number: found for number in sorted(provenance.uploads) if (found := _warnings(provenance, number))}
    if not warned:
        return
    rows = provenance.readings.filter(pl.col("upload").is_in(list(warned)))
    senders = dict(rows.select("upload", "cpa").unique().group_by("upload").agg("cpa").iter_rows())
    dated = {code for found in warned.values() for each in found if each.months for code in each.cpas}
    standing = _standing(rows.filter(pl.col("cpa").is_in(dated)))
    grouped: defaultdict[tuple[str, str], list[tuple[int, UploadWarning, list[int]]]] = defaultdict(list)
    for number, found in warned.items():
        held = periods.keys() & senders.get(number, ())
        for each in found:
            for code in held.intersection(each.cpas) if each.cpas else held:
                months = [m for m in map(parse_month, each.months) if periods[code][0] <= m <= periods[code][1]]
                if each.cpas:
                    months = [m for m in months if _stands(each, standing.get((code, number, m), set()))]
                if months or not each.months:
                    grouped[code, each.kind].append((number, each, months))
    for (code, kind), listed in grouped.items():
        message = _text(listed[-1][1]) + f" (and {len(listed) - 1:,} more of this kind)" * (len(listed) > 1)
        months = sorted({month for _, _, some in listed for month in some})
        readings = sorted({name for _, each, _ in listed for name in each.readings})
        basis = [f"{number} {each.row} {each.column} {each.message}" for number, each, _ in listed]
        yield Finding(code, UPLOAD, kind, message, months, readings, basis=basis)


def _warnings(provenance: Provenance, number: int) -> list[UploadWarning]:
    upload = provenance.uploads[number]
    unlisted = [
        UploadWarning(_NO_ROOM.format(kind), kind=kind, cpas=tuple(codes))
        for kind, codes in upload.unlisted_cpas.items()
        if codes
    ]
    return [*unlisted, *upload.warnings]


def _text(warning: UploadWarning) -> str:
    return str(replace(warning, cpa=None))


def _standing(rows: pl.DataFrame) -> dict[_Month, set[str]]:
    names = reading_names(rows)
    has = rows.group_by("cpa", "upload", month=month_number(pl.col("time"))).agg(pl.col(names).count() > 0)
    return {
        (code, number, month): {name for name, found in zip(names, flags, strict=True) if found}
        for code, number, month, *flags in has.iter_rows()
    }


def _stands(warning: UploadWarning, readings: set[str]) -> bool:
    return not readings.isdisjoint(warning.readings) if warning.readings else bool(readings)
