"""Workers on other machines. A message carries no work: it only says to look in the database."""

import logging
import threading
from contextlib import closing

from jobs.processes import Processes
from jobs.tasks import work_one
from poa.errors import Refused, Unavailable
from poa.store import Store

try:
    from celery import Celery, signals
    from kombu.exceptions import OperationalError
except ImportError:
    raise Refused("POA_BROKER_URL needs the celery extra: pip install '.[celery]'") from None

log = logging.getLogger(__name__)
_TASK, _QUEUE = "poa.work", "poa"
_MOST_CALLS = 64
_SCHEMES = ("redis://", "rediss://", "redis+socket://")


def make_app(broker_url: str) -> Celery:
    if not broker_url.startswith(_SCHEMES):  # Celery would take any other text for an AMQP host
        raise Refused("POA_BROKER_URL is not a Redis URL, such as redis://host:6379/0")
    app = Celery("poa", broker=broker_url, set_as_current=False)
    app.conf.update(
        broker_read_url=broker_url,  # these two win over a CELERY_BROKER_URL that another program has set
        broker_write_url=broker_url,
        task_default_queue=_QUEUE,
        task_ignore_result=True,
        worker_prefetch_multiplier=1,
        worker_enable_remote_control=False,
        worker_hijack_root_logger=False,
        worker_redirect_stdouts=False,
        broker_connection_retry_on_startup=True,
        broker_connection_max_retries=None,
        broker_transport_options={"max_retries": 1, "socket_connect_timeout": 5, "socket_timeout": 30},
    )
    return app


def call_workers(app: Celery, tasks: int) -> None:
    """Tops the queue up to a call for each task, so that calls do not pile up while no worker runs."""
    if not tasks:
        return
    with app.connection_for_write() as connection:
        try:
            unanswered = app.amqp.queues[_QUEUE].bind(connection.default_channel).queue_declare().message_count
            for _ in range(min(tasks, _MOST_CALLS) - unanswered):
                app.send_task(_TASK, connection=connection, retry=False)
        except (OperationalError, *connection.connection_errors, *connection.channel_errors) as error:
            raise Unavailable(f"the broker cannot be reached: {error}") from error


def run_worker(store: Store) -> int:
    """Until it is stopped. Celery uses threads, since polars can deadlock in a forked process."""
    if not store.settings.broker_url:
        raise Refused("set POA_BROKER_URL; without a broker, `poa serve` does the work itself")
    stopping, processes = threading.Event(), Processes(store.settings)

    def work() -> None:
        try:
            while not stopping.is_set() and work_one(store, processes):
                pass
        except Unavailable as error:
            log.error("%s", error)  # the server calls again

    app = make_app(store.settings.broker_url)
    app.task(name=_TASK, shared=False)(work)
    signals.setup_logging.connect(lambda **_: None, weak=False)  # or Celery adds handlers of its own
    signals.worker_ready.connect(lambda **_: log.info("worker ready"), weak=False)
    signals.worker_shutting_down.connect(lambda **_: stopping.set(), weak=False)
    quiet = {"without_gossip": True, "without_mingle": True, "without_heartbeat": True, "quiet": True}
    worker = app.Worker(pool="threads", concurrency=store.settings.threads, **quiet)
    with closing(processes):
        worker.start()
    return int(worker.exitcode or 0)
