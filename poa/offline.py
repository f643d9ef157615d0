"""A portfolio file and its readings, computed with no server or database."""

from collections.abc import Collection, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import polars as pl

from poa.calculation.calculate import Results, calculate
from poa.calculation.losses import summarise_losses
from poa.calculation.notes import ERROR, summarise
from poa.calculation.tables import EVERY_TABLE, By, for_display
from poa.calculation.trace import Trace, trace_site
from poa.eligibility.candidate import candidates_of
from poa.eligibility.criteria.applicability import failed_conditions
from poa.errors import MAX_LISTED, Problem, Refused
from poa.files.file_map import parse_map
from poa.findings.inspector import Inspector
from poa.findings.provenance import Provenance, Sent
from poa.findings.table import most_tonnes_first
from poa.months import month_of, month_text, parse_month, today
from poa.portfolio.file import Portfolio, read_bytes, read_portfolio, resolve_cpas
from poa.readings.frame import month_number
from poa.readings.intake import Intake, SourceFile, read_upload
from poa.readings.values.gas_basis import gas_bases


@dataclass(frozen=True)
class Inputs:
    portfolio: Portfolio
    intake: Intake

    def last_month(self, asked: int | None) -> int | None:
        """No later than the last that has readings or has ended, since a month to come is no gap."""
        ended = month_of(today()) - 1
        if asked is None or asked <= ended:
            return asked
        sent = self.intake.readings.select(month_number(pl.col("time").max())).item()
        return min(asked, max(ended, int(sent or 0)))

    def checked(self, through: int | None, by: Collection[By], only_blocking: bool) -> tuple[Results, pl.DataFrame]:
        """The results, and their findings. Whoever runs this is the manager, so no file is an operator's."""
        portfolio, provenance = self.portfolio, Provenance(self.intake.readings, {0: Sent.of(self.intake)})
        inspector = Inspector(portfolio.programme, candidates_of(portfolio), provenance, only_blocking=only_blocking)
        results = calculate(portfolio.sites, self.intake.readings, through, by=by, inspect=inspector)
        return results, most_tonnes_first(inspector.findings())

    def trace(self, cpa: str, through: int | None = None) -> Trace:
        site, files = self.portfolio.site(cpa), self.intake.files
        return trace_site(site, self.intake.readings, lambda _upload, file: files[file].name, self.last_month(through))


def load_inputs(portfolio_file: Path, readings_files: Sequence[Path], map_file: Path | None = None) -> Inputs:
    """The readings files are one upload. They may hold future months, for a forecast."""
    names = [path.name for path in readings_files]

    def codes() -> Iterator[str]:
        yield from listed.result().codes

    def bases(_: Collection[str]) -> pl.DataFrame:
        sites = resolved.result().sites
        return gas_bases((site.code, span.first_day, span.parameters) for site in sites for span in site.spans)

    with ThreadPoolExecutor(1) as pool:  # Python checks the CPAs while polars reads
        listed = pool.submit(read_portfolio, portfolio_file)
        resolved = pool.submit(lambda: resolve_cpas(listed.result()))
        try:
            file_map = parse_map(read_bytes(map_file), map_file.name) if map_file else None
            files = [SourceFile(p.name if names.count(p.name) == 1 else str(p), read_bytes(p)) for p in readings_files]
            intake = read_upload(files, codes(), file_map, today=today(), forecast=True, gas_bases=bases)
        except Refused as refused:
            if not (faults := resolved.result().faults):
                raise
            # A misspelt code in the portfolio may be why the readings name an unknown CPA.
            raise Refused(faults + refused.problems, refused.unlisted) from None
        return Inputs(resolved.result(), intake)


class Listed(NamedTuple):
    problems: list[Problem]
    unlisted: int
    """How many more there are."""


@dataclass(frozen=True)
class Calculation:
    table: pl.DataFrame
    """With the columns of `poa calc`."""
    warnings: dict[str, Listed]
    """About the `files`, the methodologies' `conditions`, the `findings` that block, the `results`, and the `losses`
    to monitoring."""
    errors: Listed
    """The CPAs named here have no rows in the table."""


def calculate_files(
    portfolio: str | Path,
    readings: Sequence[str | Path],
    map_file: str | Path | None = None,
    *,
    through: str | None = None,
    by: By = "year",
) -> Calculation:
    """What `poa calc` does. `through` is YYYY-MM. Raises Refused if a file as a whole cannot be used."""
    if by not in EVERY_TABLE:
        raise Refused(Problem(f"must be one of: {', '.join(EVERY_TABLE)}", field="by"))
    asked = parse_month(through) if through else None
    inputs = load_inputs(Path(portfolio), [Path(path) for path in readings], Path(map_file) if map_file else None)
    last_month = inputs.last_month(asked)
    results, findings = inputs.checked(last_month, [by], only_blocking=True)
    is_error = pl.col("kind") == ERROR
    warnings = {
        "files": Listed(inputs.intake.warnings, inputs.intake.unlisted_warnings),
        "conditions": Listed(failed_conditions(inputs.portfolio), 0),
        "findings": _blocking(findings.filter("blocks")),
        "results": Listed(*summarise(results.notes.filter(~is_error), MAX_LISTED)),
        "losses": Listed(*summarise_losses(results.losses, MAX_LISTED)),
    }
    if last_month and last_month != asked:
        stop = f"the results stop at {month_text(last_month)}, the last month that has readings or has ended"
        warnings["results"].problems.insert(0, Problem(stop))
    return Calculation(for_display(results.tables[by]), warnings, _errors(inputs, results))


def find_in_files(
    portfolio: Path, readings: Sequence[Path], map_file: Path | None, through: int | None
) -> tuple[pl.DataFrame, Listed]:
    """What `poa findings` does. Also gives the faults of the CPAs that cannot be computed."""
    inputs = load_inputs(portfolio, readings, map_file)
    results, findings = inputs.checked(inputs.last_month(through), (), only_blocking=False)
    return findings, _errors(inputs, results)


def _errors(inputs: Inputs, results: Results) -> Listed:
    errors, unlisted = summarise(results.notes.filter(kind=ERROR), MAX_LISTED)
    return Listed(inputs.portfolio.faults + errors, unlisted)


def _blocking(findings: pl.DataFrame) -> Listed:
    problems = [
        Problem(f"blocked from issuance ({', '.join(filter(None, (kind, months)))}): {message}", cpa=cpa)
        for cpa, kind, months, message in findings.head(MAX_LISTED).select("cpa", "kind", "months", "message").rows()
    ]
    return Listed(problems, findings.height - len(problems))
