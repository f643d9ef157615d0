"""What uploads warned of, for as long as the values that they warned of still count."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from itertools import compress

import polars as pl

from poa.errors import Problem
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
    rows = provenance.readings
    senders = _senders(rows)
    of_cpas = [
        (code, number, each, [m for m in map(parse_month, each.months) if periods[code][0] <= m <= periods[code][1]])
        for number, found in warned.items()
        for held in [periods.keys() & senders.get(number, ())]
        for each in found
        for code in (held.intersection(each.cpas) if each.cpas else held)
    ]
    asked = {(code, number, month) for code, number, each, months in of_cpas if each.cpas for month in months}
    standing = _standing(rows, asked)
    grouped: defaultdict[tuple[str, str], list[tuple[int, UploadWarning, list[int]]]] = defaultdict(list)
    for code, number, each, months in of_cpas:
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
    return str(Problem(warning.message, warning.file, warning.row, warning.column, field=warning.field))


def _senders(rows: pl.DataFrame) -> dict[int, list[str]]:
    """The CPAs of each upload. Their rows mostly lie together, so only the first of each stretch is looked at."""
    cpa, upload = pl.col("cpa"), pl.col("upload")
    firsts = rows.select(upload, cpa).filter(cpa.ne_missing(cpa.shift()) | upload.ne_missing(upload.shift()))
    return dict(firsts.unique().group_by("upload").agg("cpa").iter_rows())


def _standing(rows: pl.DataFrame, asked: Collection[_Month]) -> dict[_Month, set[str]]:
    if not asked:
        return {}
    names = reading_names(rows)
    months = pl.DataFrame(
        list(asked), {"cpa": pl.String, "upload": rows["upload"].dtype, "month": pl.Int32}, orient="row"
    )
    rows = rows.filter(pl.col("cpa").is_in(months["cpa"].unique().implode()))
    rows = rows.with_columns(month=month_number(pl.col("time"))).join(months, months.columns, "semi")
    has = rows.group_by(months.columns).agg(pl.col(names).count() > 0)
    return {(code, number, month): set(compress(names, flags)) for code, number, month, *flags in has.iter_rows()}


def _stands(warning: UploadWarning, readings: set[str]) -> bool:
    return not readings.isdisjoint(warning.readings) if warning.readings else bool(readings)
