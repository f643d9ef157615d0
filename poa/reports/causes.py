"""How a CPA's inputs differ between two runs."""

from collections.abc import Iterator, Sequence
from datetime import date, timedelta
from itertools import pairwise
from typing import Literal

import polars as pl
from pydantic import Field

from cpa_types.rules import CHANGES
from poa.calculation.credits import new_credits, whole_tonnes
from poa.calculation.site import Site
from poa.months import month_ranges, month_text
from poa.readings.differences import long_form
from poa.readings.frame import DAY, KEYS, MONTH, combine
from poa.reports.parameter_history import InForce, Stretch, in_force
from poa.runs.archived.account import Account
from poa.runs.archived.shard import OpenShard, within
from poa.runs.overrides import overridden
from poa.storage.paging import View
from poa.storage.tables.base import Json
from poa.uploads.row_set import differing

Kind = Literal[
    "cpa_set", "status", "type", "period", "parameter", "reading", "meter", "rules", "ledger", "software", "unexplained"
]
Periods = dict[str, tuple[int, int]]
_SIDES = ("old", "new")
_PERIODS = pl.Schema({"cpa": pl.String(), "first": pl.Int32(), "last": pl.Int32()})


class Cause(View):
    kind: Kind
    name: str
    when: str | None = Field(description="A reading's month, day or time; the days for which a parameter differs.")
    old: float | None
    new: float | None
    old_text: str | None = Field(description="For what is not a number.")
    new_text: str | None
    old_source: str | None = Field(description="A reading's file; where a parameter is set, or its default's source.")
    new_source: str | None
    old_upload: str | None
    new_upload: str | None
    old_row: int | None
    new_row: int | None
    note: str | None


_NUMBERS = {"old": pl.Float64(), "new": pl.Float64(), "old_row": pl.Int64(), "new_row": pl.Int64()}
CAUSES = pl.Schema(
    {"cpa": pl.String(), **{n: _NUMBERS.get(n, pl.String()) for n in Cause.model_fields}, "unlisted": pl.Int64()}
)


def causes_of(
    old: OpenShard | None, new: OpenShard | None, codes: Sequence[str], most_readings: int | None
) -> pl.DataFrame:
    """At least one row for each CPA. Readings and parameters are compared over the months that both runs cover."""
    if not (old and new):
        sides = ("covered" if shard else "not covered" for shard in (old, new))
        fact = _fact("cpa_set", "CPA", *sides)
        return _table([{"cpa": code, **fact} for code in codes])
    shared = _shared_periods(old, new, codes)
    facts = [{"cpa": code, **fact} for code, each in _facts(old, new, codes) for fact in each]
    found = pl.concat(
        [_table([*facts, *_parameters(old, new, shared)]), _readings(old, new, shared, most_readings)], how="diagonal"
    )
    explained = set(found["cpa"].unique())
    nothing = {"kind": "unexplained", "name": "no input differs", "note": "check both runs with `poa replay`"}
    return pl.concat([found, _table([{"cpa": code, **nothing} for code in codes if code not in explained])])


def _table(rows: list[Json]) -> pl.DataFrame:
    return pl.DataFrame({name: [row.get(name) for row in rows] for name in CAUSES}, CAUSES)


def _fact(kind: Kind, name: str, old: str, new: str) -> Json:
    return {"kind": kind, "name": name, "old_text": old, "new_text": new}


def _shared_periods(old: OpenShard, new: OpenShard, codes: Sequence[str]) -> Periods:
    both = (
        (code, old.periods[code], new.periods[code]) for code in codes if code in old.periods and code in new.periods
    )
    shared = {code: (max(a[0], b[0]), min(a[1], b[1])) for code, a, b in both}
    return {code: (first, last) for code, (first, last) in shared.items() if first <= last}


def _facts(old: OpenShard, new: OpenShard, codes: Sequence[str]) -> Iterator[tuple[str, list[Json]]]:
    for code, then, now in zip(codes, _described(old, codes), _described(new, codes), strict=True):
        yield code, [_fact(*key, then[key], now[key]) for key in then if key in now and then[key] != now[key]]


def _described(shard: OpenShard, codes: Sequence[str]) -> Iterator[dict[tuple[Kind, str], str]]:
    """What else than readings and parameters decides a CPA's figures."""
    outcomes = shard.table("cpas").select("cpa", "status", "message").rows_by_key("cpa", unique=True)
    ledger = _ledger_effects(shard)
    software = ", ".join(f"{name} {version}" for name, version in sorted(shard.shard.software.items()))
    for code in codes:
        account, (status, message), period = shard.accounts[code], outcomes[code], shard.periods.get(code)
        facts: dict[tuple[Kind, str], str] = {
            ("status", "status"): f"{status}: {message}" if status in ("error", "held_back") else "computed",
            ("type", "CPA type"): f"{account.type}, version {account.type_version}, {account.methodology}",
        }
        if status != "error":
            facts["period", "months computed"] = " to ".join(map(month_text, period)) if period else "none"
            facts["period", "crediting periods"] = _crediting(account)
        if site := account.site:
            facts["rules", "rules"] = f"version {site.rules}" + f", on {CHANGES.get(site.rules)}" * (site.rules > 1)
            facts["meter", "meters"] = _meters(site)
        if status not in ("error", "held_back"):
            facts["ledger", "earlier issuances"] = ledger.get(code, "make no difference")
        yield facts | {("software", "software"): software}


def _ledger_effects(shard: OpenShard) -> dict[str, str]:
    """For the CPAs whose credits to date are not simply those of their tonnes."""
    vintages = shard.table("vintages").join(shard.table("opening"), ["cpa", "vintage"], "left", maintain_order="left")
    to_date = pl.col("credits") + pl.col("issued").fill_null(0)
    differs = vintages.with_columns(differs=to_date != new_credits(whole_tonnes(pl.col("ER"))))
    sums = differs.group_by("cpa").agg(pl.any("differs"), pl.sum("issued", "forgone_t")).filter("differs")
    rises = shard.table("cpas").select("cpa", "rise_t")
    return {
        code: f"{issued:,} credits issued before, {forgone:,.2f} t forgone, {rise:,.2f} t of rises that need approval"
        for code, _, issued, forgone, rise in sums.join(rises, "cpa").iter_rows()
    }


def _meters(site: Site) -> str:
    """What of them bears on the figures."""
    told = []
    for meter in site.meters:
        told += [f"{meter.code} has an uncertainty of {meter.uncertainty:g}"] if meter.uncertainty else []
        for each in meter.overdue(site.first_day, site.last_day):
            error = f"{each.error_pct:g}%" if each.error_pct else f"{each.error:g}"
            until = f" until {each.day_after}" * each.made_up
            told.append(f"{meter.code} is overdue from {each.first_day}{until}, with an error of {error}")
    return "; ".join(told) or "none is overdue or uncertain"


def _crediting(account: Account) -> str:
    site = account.site
    starts = [str(span.first_day) for span in site.spans if span.opens_period] if site else []
    return f"{', renewed '.join(starts)}, until {site and site.last_day}"


def _parameters(old: OpenShard, new: OpenShard, shared: Periods) -> Iterator[Json]:
    differing = {code: each for code, each in shared.items() if old.accounts[code].site != new.accounts[code].site}
    if not differing:
        return
    before = dict(in_force(old, differing))
    changes = [(code, *each) for code, after in in_force(new, differing) for each in _changes(before[code], after)]
    wins = overridden(new, {change[1] for change in changes}).group_by("cpa", "parameter").agg("month")
    months = {(code, name): months for code, name, months in wins.iter_rows()}
    for code, name, first, last, *sides in changes:
        cause = {"cpa": code, "kind": "parameter", "name": name, "when": f"{first} to {last}"}
        for side, stretch in zip(_SIDES, sides, strict=True):
            cause |= _side(side, stretch)
        if (code, name) in months:
            cause["note"] = f"the readings' own {name} wins in {month_ranges(months[code, name])}"
        yield cause


def _side(side: str, stretch: Stretch | None) -> Json:
    if stretch is None:
        return {f"{side}_text": "not set"}
    source = {f"{side}_source": "default: " * (stretch.origin == "default") + stretch.source}
    if isinstance(stretch.value, float):
        return {side: stretch.value, **source}
    return {f"{side}_text": "worked out by its equation" if stretch.value is None else stretch.value, **source}


def _changes(old: InForce, new: InForce) -> Iterator[tuple[str, date, date, Stretch | None, Stretch | None]]:
    day = timedelta(days=1)
    for name in sorted(name for name in old | new if old.get(name) != new.get(name)):
        sides = old.get(name, []), new.get(name, [])
        edges = sorted({edge for side in sides for stretch in side for edge in (stretch.first, stretch.last + day)})
        for first, following in pairwise(edges):
            then, now = (next((s for s in side if s.first <= first <= s.last), None) for side in sides)
            if then and now:
                changed = then.value != now.value
            else:  # a default that only one side needs has not changed, nor has what one side has no days for
                alone, other = (then, new) if then else (now, old)
                changed = alone is not None and alone.origin == "set" and _covers(other, first)
            if changed:
                yield name, first, following - day, then, now


def _covers(values: InForce, day: date) -> bool:
    return any(stretch.first <= day <= stretch.last for each in values.values() for stretch in each)


def _readings(old: OpenShard, new: OpenShard, shared: Periods, most: int | None) -> pl.DataFrame:
    if not shared or _sums(old) == _sums(new):
        return CAUSES.to_frame()
    periods = pl.DataFrame([(code, *period) for code, period in shared.items()], _PERIODS, orient="row")
    found, counts = [], [pl.DataFrame(schema={"cpa": pl.String, "len": pl.Int64})]
    for lot in differing(old.rows(shared), new.rows(shared), max(last for _, last in shared.values())):
        changed = _changed(old, new, *(within(rows, periods).drop("month") for rows in lot))
        counts.append(changed.group_by("cpa").agg(pl.len().cast(pl.Int64)))
        found.append(changed if most is None else changed.filter(pl.int_range(pl.len()).over("cpa") < most))
    if not found:
        return CAUSES.to_frame()
    changed = pl.concat(found).sort("cpa", "time", "name", "step")
    if most is not None:
        unlisted = pl.concat(counts).group_by("cpa").agg(unlisted=(pl.sum("len") - most).clip(lower_bound=0))
        changed = changed.filter(pl.int_range(pl.len()).over("cpa") < most).join(unlisted, "cpa", maintain_order="left")
    time, step = pl.col("time").dt, pl.col("step")
    when = pl.when(step == MONTH).then(time.strftime("%Y-%m")).when(step >= DAY).then(time.strftime("%Y-%m-%d"))
    changed = changed.with_columns(kind=pl.lit("reading"), when=when.otherwise(time.strftime("%Y-%m-%d %H:%M:%S")))
    return changed.drop("time", "step")


def _sums(shard: OpenShard) -> list[str]:
    return [
        file.sha256 for name, file in sorted(shard.shard.files.items()) if name in ("readings", "loose_rows", "blocks")
    ]


def _changed(old: OpenShard, new: OpenShard, then: pl.DataFrame, now: pl.DataFrame) -> pl.DataFrame:
    # Most rows are the very same on both sides, and dropping those first spares turning them into values.
    both = combine([then, now])
    differs = ~both.is_duplicated()
    sides = (
        both.head(then.height).filter(differs.head(then.height)),
        both.slice(then.height).filter(differs.slice(then.height)),
    )
    values = [_values(side, shard, rows) for side, shard, rows in zip(_SIDES, (old, new), sides, strict=True)]
    changed = values[0].join(values[1], ["cpa", "name", "time", "step"], how="full", coalesce=True)
    return changed.filter(pl.col("old").ne_missing(pl.col("new"))).sort("cpa", "time", "name", "step")


def _values(side: str, shard: OpenShard, rows: pl.DataFrame) -> pl.DataFrame:
    files = pl.DataFrame(
        [(n, at, each["id"], name) for n, each in shard.sources.items() for at, name in enumerate(each["names"])],
        {"upload": KEYS["upload"], "file": KEYS["file"], f"{side}_upload": pl.String, f"{side}_source": pl.String},
        orient="row",
    )
    values = long_form(rows).join(files, ["upload", "file"], how="left").drop("upload", "file")
    return values.cast({"row": pl.Int64}).rename({"reading": "name", "value": side, "row": f"{side}_row"})
