"""Commands that run until they are stopped."""

import signal
import sys
from pathlib import Path

import click


@click.command()
@click.option("--host", default="127.0.0.1", show_default=True, help="Put TLS in front before opening it wider.")
@click.option("--port", type=click.IntRange(0, 65535), default=8000, show_default=True, help="0 takes a free one.")
@click.option(
    "--home",
    type=click.Path(file_okay=False, path_type=Path),
    help="Serve this data folder alone, whatever POA_HOME and the database, archive and broker settings say.",
)
@click.option("--trusted-proxy", metavar="ADDRESS", help="Believe this proxy's X-Forwarded-For and -Proto headers.")
def serve(host: str, port: int, home: Path | None, trusted_proxy: str | None) -> None:
    """Serve the console and the REST API, and run schedules and jobs."""

    from api.app import create_app
    from api.logs import log_as_json
    from api.serving.server import make_server
    from jobs.runner import Runner
    from poa.access.invitations import invite_first_admin
    from poa.errors import Refused
    from poa.settings import load_settings
    from poa.store import open_store

    log_as_json()
    settings = load_settings()
    store = open_store(settings.within(home) if home else settings)
    runner = Runner(store)
    try:
        server = make_server(create_app(store, runner.wake), host, port, store.settings.threads, trusted_proxy)
    except (OSError, ValueError) as error:
        raise Refused(f"cannot listen on {host}:{port}: {error}") from None
    first_key = invite_first_admin(store)
    runner.start()
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))  # waitress stops cleanly on SystemExit
    address = f"http://{host}:{getattr(server, 'effective_port', port)}"
    click.echo(f"Serving on {address} (console at /, API docs at /docs)", err=True)
    if first_key:
        click.echo("Nobody has an account yet. To become the admin, open this link within 24 hours:", err=True)
        click.echo(f"{address}/join?key={first_key}", err=True)
    try:
        server.run()
    finally:
        runner.stop(patience=5)


@click.command()
def worker() -> None:
    """Carry out runs for a server that has POA_BROKER_URL set."""
    from api.logs import log_as_json
    from jobs.celery_app import run_worker
    from poa.store import open_store

    log_as_json()
    sys.exit(run_worker(open_store()))


COMMANDS = (serve, worker)
