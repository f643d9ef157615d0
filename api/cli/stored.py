"""Commands on the database and the archive."""

from contextlib import closing
from pathlib import Path
from typing import TYPE_CHECKING

import click

from api.cli.options import INPUT_FILE
from poa.errors import Damaged

if TYPE_CHECKING:
    from poa.issuance.archive_check import Inspection

DAMAGED, ENGINE_CHANGED, LEDGER_BEHIND = 3, 4, 5


def failure(status: int, heading: str, error: Exception | str) -> SystemExit:
    click.echo(f"Error: {heading}\n{error}", err=True)
    return SystemExit(status)


@click.command("import")
@click.argument("portfolio", type=INPUT_FILE)
def import_(portfolio: Path) -> None:
    """Load a portfolio file into the database, as a new programme."""
    from poa.access.policy import COMMAND_LINE
    from poa.portfolio.file import load_portfolio
    from poa.programmes.importing import import_portfolio
    from poa.store import open_store

    loaded = load_portfolio(portfolio)
    with closing(open_store()) as store:
        count = import_portfolio(store, COMMAND_LINE, loaded).count
    click.echo(f"Imported {loaded.programme.code}: {len(loaded.types)} CPA types and {count} proposed CPAs.")


@click.command()
@click.argument("place", metavar="RUN_FOLDER_OR_S3_URL")
def replay(place: str) -> None:
    """Check an archived run's sums, and compute it again.

    The place is the one that holds its manifest.json. No database is needed. The exit status is 3 if the archive
    is damaged, and 4 if it is sound but this software computes other figures.
    """
    from poa.runs.archived import replay as replaying

    remarks: list[str] = []
    try:
        run = replaying.replay(place, remarks.append)
    except Damaged as error:
        raise failure(DAMAGED, "the archive is damaged:", error) from None
    except replaying.EngineChanged as error:
        raise failure(ENGINE_CHANGED, "the sums match, but the engine has changed:", error) from None
    summary = run.manifest.summary
    click.echo(f"Run {run.manifest.run} replays: {sum(summary.cpas.values()):,} CPAs, {summary.credits:,} credits.")
    click.echo("\n".join([*remarks, f"SHA-256 of its manifest: {run.manifest_sha256}"]))


@click.command("check-archive")
def check_archive() -> None:
    """Check every object that the database names against its sum.

    The exit status is 3 if any is missing or damaged, and 5 if the archive has, or may have, an issuance or a
    change that the database lacks.
    """
    from poa.issuance.archive_check import inspect_archive
    from poa.store import open_store

    with closing(open_store()) as store:
        found = inspect_archive(store)
    for key in found.orphans:
        click.echo(f"Not named by the database: {key}")
    require_sound(found)


def require_sound(found: "Inspection") -> None:
    if found.damage:
        raise failure(DAMAGED, "the archive is damaged:", Damaged(found.damage))
    click.echo(f"{found.checked:,} objects match their sums.")
    lacking = [
        *(f"issuance {number} of {programme}" for programme, number in found.lost_issuances),
        *(f"an issuance with no seal: {key}" for key in found.doubtful_records),
        *(f"a change: {key}" for key in found.lost_changes),
    ]
    if lacking:
        heading = "the database lacks these; restore a later backup, or run `poa recover-ledger PROGRAMME`:"
        raise failure(LEDGER_BEHIND, heading, "\n".join(lacking))


@click.command("recover-ledger")
@click.argument("programme")
@click.option("--enter", metavar="RECORD", help="Enter this issuance, which has no seal: its credits did go out.")
@click.option("--dismiss", metavar="RECORD", help="Go on without this record, for good. It needs --reason.")
@click.option("--reason", help="Why the record is dismissed. It is kept in the archive and the audit trail.")
def recover_ledger(programme: str, enter: str | None, dismiss: str | None, reason: str | None) -> None:
    """Enter the changes and issuances that the archive has and a restored database lacks.

    It stops at a record that needs a person, and says what to do. Run it again after that.
    """
    from poa.access.policy import COMMAND_LINE
    from poa.recovery import catching_up
    from poa.store import open_store

    if bool(dismiss) != bool(reason and reason.strip()):
        raise click.UsageError("--dismiss and --reason go together")
    with closing(open_store()) as store:
        if dismiss and reason:
            click.echo(catching_up.dismiss(store, COMMAND_LINE, programme, dismiss, reason))
        for step in catching_up.catch_up(store, COMMAND_LINE, programme, enter):
            click.echo(step)
    click.echo("The ledger has every issuance that the archive has, and the database has every change.")


COMMANDS = (import_, replay, check_archive, recover_ledger)
