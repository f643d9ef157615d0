"""The console as a user meets it: through Flask's test client, or in Chromium."""

import io
import re
import shutil
from contextlib import contextmanager
from html.parser import HTMLParser
from urllib.parse import urljoin, urlsplit

from werkzeug.datastructures import MultiDict

_QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]


class Shown(HTMLParser):
    """A page's text, its elements, and its forms with what a browser would send of them."""

    def __init__(self, response):
        super().__init__()
        self.response, self.status, self.url = response, response.status_code, response.request.full_path.rstrip("?")
        self.elements, self.forms, self._words, self._in_textarea = [], [], [], False
        if response.mimetype == "text/html":
            self.feed(response.text)
        self.text = " ".join(" ".join(self._words).split())

    def handle_data(self, data):
        self._words.append(data)
        if self._in_textarea:
            self.forms[-1]["fields"][-1][1] += data

    def handle_endtag(self, tag):
        self._in_textarea = False

    def handle_starttag(self, tag, pairs):
        attrs = dict(pairs)
        self.elements.append((tag, attrs))
        self._in_textarea = tag == "textarea"
        if tag == "form":
            self.forms.append(
                {
                    "action": urljoin(self.url, attrs.get("action")),
                    "fields": [],
                    "buttons": {},
                    "method": attrs.get("method"),
                }
            )
        elif tag == "button" and "name" in attrs:
            self.forms[-1]["buttons"][attrs["name"]] = attrs["value"]
        elif attrs.get("type") == "checkbox" and "checked" in attrs:
            self.forms[-1]["fields"].append([attrs["name"], attrs.get("value", "on")])
        elif tag in ("input", "select", "textarea") and attrs.get("type") not in ("checkbox", "file"):
            self.forms[-1]["fields"].append([attrs["name"], None if tag == "select" else attrs.get("value", "")])
        elif tag == "option" and ("selected" in attrs or self.forms[-1]["fields"][-1][1] is None):
            self.forms[-1]["fields"][-1][1] = attrs["value"]

    def form(self, ending):
        (found,) = (form for form in self.forms if form["method"] and urlsplit(form["action"]).path.endswith(ending))
        return found

    @property
    def links(self):
        return [urljoin(self.url, attrs["href"]) for tag, attrs in self.elements if tag == "a"]


class Visitor:
    """A browser with no script. Each call asserts the status that it ends on."""

    def __init__(self, app, token=None):
        self.client = app.test_client()
        if token:
            self.sign_in(token)

    def get(self, path, expect=200):
        return self._shown(self.client.get(path, follow_redirects=True), expect)

    def sign_in(self, token, expect=200):
        return self.submit(self.get("/sign-in"), "/sign-in", token=token, expect=expect)

    def submit(self, page, ending, expect=200, press=None, columns=None, **typed):
        """A file is a name and its text. `columns` gives, by header, what is chosen for it: meaning, unit, member."""
        form, column = page.form(ending), {}
        data = MultiDict()
        for name, value in form["fields"]:
            column = (columns or {}).get(value, {}) if name == "key" else column
            data.add(name, column.get(name, value))
        for field, (name, text) in [each for each in typed.items() if isinstance(each[1], tuple)]:
            typed[field] = (io.BytesIO(text.encode() if isinstance(text, str) else text), name)
        for name, value in (typed | ({press: form["buttons"][press]} if press else {})).items():
            data.setlist(name, value if isinstance(value, list) else [value])
        sent = self.client.post(form["action"], data=data, content_type="multipart/form-data", follow_redirects=True)
        return self._shown(sent, expect)

    @staticmethod
    def _shown(response, expect):
        page = Shown(response)
        assert expect in (None, page.status), f"{page.url} answered {page.status}: {page.text}"
        return page


@contextmanager
def chromium():
    from playwright.sync_api import sync_playwright

    program = shutil.which("chromium")
    assert program, "chromium is not on PATH"
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=program, args=_QUIET)
        try:
            yield browser
        finally:
            browser.close()


@contextmanager
def watched(browser, origin, refusals=0, **options):
    """Fails on any console error, policy violation, or request to another origin.

    Chromium logs a page that answers 409, 410 or 422, so a test says how many such `refusals` it provokes.
    """
    context = browser.new_context(base_url=origin, **options)
    context.set_default_timeout(30_000)
    faults, refused = [], []

    def hear(message):
        if message.type in ("error", "warning"):
            (refused if re.search("status of (409|410|422)", message.text) else faults).append(message.text)

    def stop(route):
        faults.append(f"a request to {route.request.url}")
        route.abort()

    context.on("console", hear)
    context.on("weberror", lambda error: faults.append(str(error.error)))
    context.route(lambda url: not url.startswith(f"{origin}/"), stop)
    context.add_init_script("addEventListener('securitypolicyviolation', e => console.error(e.violatedDirective))")
    try:
        yield context.new_page()
    finally:
        context.close()
    assert faults == []
    assert len(refused) == refusals


@contextmanager
def signed_in(browser, origin, token, refusals=0, **options):
    with watched(browser, origin, refusals, **options) as page:
        page.goto("/")
        page.get_by_label("Token").fill(token)
        page.keyboard.press("Enter")
        page.get_by_role("button", name="Sign out").wait_for()
        yield page
