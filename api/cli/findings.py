"""Lists what must be looked at before a portfolio's figures are issued, with no server and nothing stored."""

from pathlib import Path
from typing import TYPE_CHECKING

import click

from api.cli.options import format_option, portfolio_and_readings
from api.cli.output import write, write_table
from poa.errors import Refused

if TYPE_CHECKING:
    import polars as pl

_COLUMNS = ("cpa", "kind", "blocks", "months", "tonnes", "message")
_SHOWN_OF_A_CAUSE = 20


@click.command()
@portfolio_and_readings
@format_option("table", "csv", "json")
def findings(
    portfolio: Path, readings: tuple[Path, ...], map_file: Path | None, through: int | None, form: str
) -> None:
    """List impossible figures, departures and missing data, by cause, with the most tonnes first.

    A finding that blocks would hold its CPA back from issuance. The exit status is 0 whatever is found, and 1 if a
    CPA cannot be computed.
    """
    from poa.offline import find_in_files

    found, errors = find_in_files(portfolio, readings, map_file, through)
    if form == "table":
        write(_by_cause(found).encode(), None)
    else:
        write_table(found.select(_COLUMNS), form)
    blocked = found.filter("blocks")["cpa"].n_unique()
    click.echo(f"Findings: {found.height:,}. CPAs that are blocked: {blocked:,}.", err=True)
    if errors.problems:
        raise Refused(errors.problems, errors.unlisted)


def _by_cause(found: "pl.DataFrame") -> str:
    from poa.findings.kinds import cause_of

    def at_stake(tonnes: float | None) -> str:
        return f", {tonnes:,.1f} t at stake" if tonnes else ""

    lines = []
    for (blocks, kind), rows in found.group_by("blocks", "kind", maintain_order=True):
        cause = cause_of(kind)
        lines += [f"{'BLOCKS' if blocks else 'Listed'}: {cause.title} ({kind}){at_stake(float(rows['tonnes'].sum()))}"]
        for row in rows.head(_SHOWN_OF_A_CAUSE).iter_rows(named=True):
            place = ", ".join(filter(None, (row["cpa"], row["months"])))
            lines += [f"  {place}{at_stake(row['tonnes'])}", f"    {row['message']}"]
        if (more := rows.height - _SHOWN_OF_A_CAUSE) > 0:
            lines += [f"  and {more:,} more, which --format csv lists"]
        lines += [f"  What to do: {cause.remedy}", ""]
    return "\n".join(lines)


COMMANDS = (findings,)
