"""Commands on the database and the archive."""

from contextlib import closing
from pathlib import Path

import click

from api.cli.options import INPUT_FILE
from poa.errors import Damaged

DAMAGED, ENGINE_CHANGED, LEDGER_BEHIND = 3, 4, 5


def _failure(status: int, heading: str, error: Exception | str) -> SystemExit:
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

    try:
        run = replaying.replay(place)
    except Damaged as error:
        raise _failure(DAMAGED, "the archive is damaged:", error) from None
    except replaying.EngineChanged as error:
        raise _failure(ENGINE_CHANGED, "the sums match, but the engine has changed:", error) from None
    summary = run.manifest.summary
    click.echo(f"Run {run.manifest.run} replays: {sum(summary.cpas.values()):,} CPAs, {summary.credits:,} credits.")
    click.echo(f"SHA-256 of its manifest: {run.manifest_sha256}")


@click.command("check-archive")
def check_archive() -> None:
    """Check every object that the database names against its sum.

    The exit status is 3 if any is missing or damaged, and 5 if the archive has, or may have, an issuance that the
    database lacks.
    """
    from poa.issuance.archive_check import inspect_archive
    from poa.store import open_store

    with closing(open_store()) as store:
        found = inspect_archive(store)
    for key in found.orphans:
        click.echo(f"Not named by the database: {key}")
    if found.damage:
        raise _failure(DAMAGED, "the archive is damaged:", Damaged(found.damage))
    click.echo(f"{found.checked:,} objects match their sums.")
    if lost := [f"issuance {number} of {programme}" for programme, number in found.lost_issuances]:
        heading = "the database lacks these issuances; restore a later backup, or run `poa recover-ledger`:"
        raise _failure(LEDGER_BEHIND, heading, "\n".join(lost))
    if found.doubtful_records:
        heading = (
            "the ledger ends before these records. They have no seal, so most likely their issuance never completed:"
        )
        raise _failure(LEDGER_BEHIND, heading, "\n".join(found.doubtful_records))


@click.command("recover-ledger")
@click.argument("programme")
def recover_ledger(programme: str) -> None:
    """Enter the issuances that the archive has and a restored database lacks."""
    from poa.access.policy import COMMAND_LINE
    from poa.issuance import recovery
    from poa.store import open_store

    with closing(open_store()) as store:
        for issuance in recovery.recover_ledger(store, COMMAND_LINE, programme):
            click.echo(f"Entered issuance {issuance.number}: {issuance.credits:,} credits.")
    click.echo("The ledger has every issuance that the archive has.")


COMMANDS = (import_, replay, check_archive, recover_ledger)
