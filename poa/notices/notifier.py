"""What a server does about notices, over and over."""

from datetime import datetime, timedelta

from poa.notices.concerns import post_concerns
from poa.notices.destinations import destinations_in
from poa.notices.outbox import send_due
from poa.notices.scheduled_runs import post_ended_runs, post_stuck_schedules
from poa.store import Store

_SURVEYS_APART = timedelta(hours=1)


class Notifier:
    def __init__(self, store: Store) -> None:
        self.store, self.destinations = store, destinations_in(store.settings)
        self._surveyed_at: datetime | None = None

    def after_scheduling(self, moment: datetime) -> None:
        if self.destinations:
            post_stuck_schedules(self.store, self.destinations, moment)

    def step(self, moment: datetime) -> None:
        post_ended_runs(self.store, self.destinations, moment)
        if not self._surveyed_at or moment - self._surveyed_at >= _SURVEYS_APART:
            self._surveyed_at = moment
            post_concerns(self.store, self.destinations, moment.date())
        send_due(self.store, self.destinations, moment)
