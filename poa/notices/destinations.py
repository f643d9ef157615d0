"""Where notices go. Only the server's settings say, so no user can make the server call an address."""

import hashlib

from poa.errors import Refused
from poa.settings import Settings


class Destination:
    def __init__(self, url: str, number: int) -> None:
        from apprise import Apprise

        self.digest = hashlib.sha256(url.encode()).hexdigest()[:16]
        self._service = Apprise()
        if "://" not in url or not self._service.add(url):  # the URL may hold a password, so it is never shown
            raise Refused(f"address {number} in POA_NOTIFY_URLS is not one that Apprise can send to")
        self.name = f"address {number} ({url.partition('://')[0]})"

    def send(self, title: str, body: str) -> bool:
        return bool(self._service.notify(body, title, body_format="text"))


def destinations_in(settings: Settings) -> list[Destination]:
    urls = settings.notify_urls.get_secret_value().split() if settings.notify_urls else []
    return [Destination(url, number) for number, url in enumerate(dict.fromkeys(urls), 1)]
