"""The demo: a synthetic programme, from registration to the ledger."""

import shlex
import time
from contextlib import closing
from typing import TYPE_CHECKING

import click

from api.cli.output import aligned
from poa.errors import Unavailable

if TYPE_CHECKING:
    from poa.demo.journey import Outcome
    from poa.store import Store


@click.command()
@click.option("--cpas", type=click.IntRange(1, 100_000), default=2000, show_default=True)
def demo(cpas: int) -> None:
    """Take a synthetic programme from upload to issued credits.

    It uses POA_HOME if that is empty, and otherwise ./poa-demo. It never touches real data.
    """
    from concurrent.futures import ThreadPoolExecutor

    from rich.console import Console
    from rich.progress import Progress

    from jobs.processes import Processes
    from jobs.tasks import work_off
    from poa.demo.home import claim_code, demo_folder
    from poa.demo.journey import STEPS, Journey
    from poa.settings import load_settings
    from poa.store import open_store

    settings = load_settings()
    try:
        settings = settings.within(demo_folder(settings))
        code, place = claim_code(settings.folder)
    except OSError as error:
        raise Unavailable(f"the demo's folder {error.filename} cannot be made: {error.strerror}") from None
    with closing(open_store(settings)) as store, closing(Processes(settings)) as processes:

        def work() -> None:
            with ThreadPoolExecutor(settings.threads) as pool:
                list(pool.map(lambda _: work_off(store, processes), range(settings.threads)))
            time.sleep(0.02)

        with Progress(console=Console(stderr=True)) as progress:
            bar = progress.add_task("", total=STEPS + 1)
            journey = Journey(store, code, work, lambda step: progress.update(bar, description=step, advance=1))
            outcome = journey.take(cpas, place)
            progress.update(bar, description="Done", advance=1)
        click.echo("\n\n".join([*_account(store, outcome, cpas), _what_next(store, outcome)]))


def _account(store: "Store", outcome: "Outcome", cpas: int) -> list[str]:
    import polars as pl

    from poa.access.policy import COMMAND_LINE
    from poa.issuance.ledger import LedgerQuery, list_ledger

    inclusion, run, issuance = outcome.inclusion, outcome.issued_run, outcome.issuance
    assert run.summary is not None  # it has been issued
    away = [f"  {each.cpa}: {each.criteria[0].reason}" for each in inclusion.turned_away[:4]]
    totals = pl.DataFrame([total.model_dump() for total in run.summary.totals]).sort("vintage")
    by_type = totals.select("type", "vintage", pl.col("credits").map_elements("{:,}".format, pl.String))
    table = by_type.pivot("vintage", index="type", values="credits").sort("type")
    ledger = list_ledger(store, COMMAND_LINE, outcome.code, LedgerQuery(limit=5))
    shown = {"cpa", "vintage", "credits", "deducted", "net_credits", "serial_from", "serial_to"}
    return [
        f"Programme {outcome.code}: {cpas:,} synthetic CPAs and {outcome.rows:,} rows of readings. None of it is real.",
        "\n".join(
            [f"{len(inclusion.included):,} CPAs were included, and {inclusion.turned_away_count:,} turned away.", *away]
        ),
        f"Credits by type and vintage, verified and issued through {run.through}:\n{aligned(table)}"
        f"{issuance.credits:,} credits, {issuance.net_credits:,} after deductions. "
        f"{run.summary.cpas['held_back']:,} CPAs were held back for gaps in their readings.",
        f"The ledger has {ledger.total:,} lines. The first:\n"
        + aligned(pl.DataFrame([line.model_dump(include=shown) for line in ledger.items])).rstrip(),
        f"The archive is in {store.archive.url()}",
    ]


def _what_next(store: "Store", outcome: "Outcome") -> str:
    tokens = "\n".join(f"  {role:9} {token}" for role, token in outcome.tokens.items())
    blocked = outcome.next_run.summary.flags.get("blocked", 0) if outcome.next_run.summary else 0
    return (
        f"Check the issued run from its archive alone:\n"
        f"  poa replay {shlex.quote(str(outcome.issued_run.archive))}\n\n"
        f"The run through {outcome.next_run.through} awaits its verifier. A finding blocks {blocked:,} of its CPAs.\n"
        f"Its monitoring report also shows hourly logs, a late calibration and a corrected reading.\n"
        f"To see it all in the console, run\n"
        f"  poa serve --home {shlex.quote(str(store.settings.folder))}\n"
        f"then open http://127.0.0.1:8000 and sign in by pasting a role's token:\n{tokens}"
    )


COMMANDS = (demo,)
