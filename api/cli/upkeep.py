"""Commands for whoever looks after the server."""

from collections.abc import Iterator
from contextlib import closing
from itertools import chain
from pathlib import Path
from typing import TYPE_CHECKING

import click

from api.cli.stored import DAMAGED, LEDGER_BEHIND, failure, require_sound
from poa.errors import Damaged, PoaError, Refused

if TYPE_CHECKING:
    from poa.recovery.diagnosis import Result
    from poa.settings import Settings

_FOLDER = click.Path(file_okay=False, path_type=Path)


@click.command()
@click.argument("folder", type=_FOLDER)
@click.option("--database-only", is_flag=True, help="Leave out the archive, if something else keeps a copy of it.")
def backup(folder: Path, database_only: bool) -> None:
    """Copy the database and the archive into a folder, and check the copy.

    The server can stay up. Name the same folder again, and only what is new in the archive is copied.
    """
    from poa.recovery.backup import back_up
    from poa.settings import load_settings
    from poa.store import open_store

    settings = load_settings()
    if not settings.database_url and not (settings.folder / "poa.sqlite").exists():  # opening would make an empty one
        raise Refused(f"there is no database in {settings.folder} to back up; set POA_HOME to the data folder")
    with closing(open_store(settings)) as store:
        try:
            _, copied = back_up(store, folder, not database_only)
        except Damaged as error:
            raise failure(DAMAGED, "the archive or its copy is damaged:", error) from None
    rest = "without the archive" if database_only else f"and the archive ({copied:,} new objects)"
    click.echo(f"Backed up the database {rest} to {folder}.")


@click.command()
@click.argument("folder", type=_FOLDER)
@click.option("--replace", is_flag=True, help="Set the present SQLite database aside, under another name.")
@click.option("--new-archive", is_flag=True, help="The archive's folder is empty because the archive is lost.")
def restore(folder: Path, replace: bool, new_archive: bool) -> None:
    """Restore a backup, and enter what the archive knows of the time since.

    Stop all servers and workers first. The exit status is 3 if objects are damaged, and 5 if a record needs a person.
    """
    from poa.access.policy import COMMAND_LINE
    from poa.issuance.archive_check import inspect_archive
    from poa.recovery import restore as restoring
    from poa.recovery.catching_up import catch_up
    from poa.settings import load_settings
    from poa.store import open_store

    done = restoring.restore(load_settings(), folder, replace, new_archive)
    click.echo(f"Restored the backup of {done.backup.taken_at:%Y-%m-%d %H:%M} UTC.")
    if done.set_aside:
        click.echo(f"The database that was there is now {done.set_aside}.")
    click.echo("Warning: tokens and accounts that were revoked after the backup are valid again.", err=True)
    if not done.archive_survived:
        advice = "nothing here knows what was issued or changed after the backup. Compare the ledger with the registry."
        click.echo(f"Warning: the live archive was not found, so {advice}", err=True)
    stops = []
    with closing(open_store()) as store:
        for programme in done.programmes:
            try:
                for step in catch_up(store, COMMAND_LINE, programme):
                    click.echo(f"{programme}: {step}")
            except PoaError as error:
                stops.append(
                    f"{error}\n{programme} issues nothing until `poa recover-ledger {programme}` has finished."
                )
        if stops:
            raise failure(LEDGER_BEHIND, "the backup is restored, but catching up needs you:", "\n".join(stops))
        require_sound(inspect_archive(store))


@click.command()
@click.option("--notify", is_flag=True, help="Also send a trial notice to each address in POA_NOTIFY_URLS.")
def doctor(notify: bool) -> None:
    """Try the database, the archive and the installation, and say how to mend each fault.

    It writes one small object, doctor/probe, in the archive. The exit status is 1 if there is a fault.
    """
    from poa.recovery.diagnosis import diagnose, tried
    from poa.settings import load_settings

    settings, faults = load_settings(), 0
    broker = tried(lambda: _broker(settings), "Check POA_BROKER_URL, and Redis.")
    notices = tried(lambda: _notices(settings, notify), "Correct it; see docs/notices.md.")
    for result in chain(diagnose(settings), broker, notices):
        click.echo(f"{result.status:<7}{result.text}" + f"\n       To mend it: {result.mend}" * bool(result.mend))
        faults += result.status == "fault"
    if faults:
        raise click.ClickException(f"{faults} of the checks failed")


def _broker(settings: "Settings") -> Iterator["Result"]:
    from poa.recovery.diagnosis import Result

    if settings.broker_url:
        from jobs.celery_app import call_workers, make_app

        call_workers(make_app(settings.broker_url), 1)  # a call that finds no task does nothing
        yield Result("ok", "The broker takes messages.")


def _notices(settings: "Settings", send: bool) -> Iterator["Result"]:
    from poa.notices.destinations import destinations_in
    from poa.recovery.diagnosis import Result

    if not (destinations := destinations_in(settings)):
        yield Result("note", "Nobody hears when a scheduled run fails.", "Set POA_NOTIFY_URLS; see docs/notices.md.")
    for each in destinations:
        if not send:
            yield Result("ok", f"Notices go to {each.name}. Add --notify to try it.")
        elif each.send("poa doctor: a trial notice", "Notices from this server reach you."):
            yield Result("ok", f"A notice was sent to {each.name}.")
        else:
            yield Result("fault", f"A notice to {each.name} failed.", "Check its host, port and password.")


COMMANDS = (backup, restore, doctor)
