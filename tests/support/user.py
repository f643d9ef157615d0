"""A person at the console, in Chromium."""

import io
import re

import openpyxl
from playwright.sync_api import expect

expect.set_options(timeout=60_000)
PASSWORD = "correct horse battery"


class User:
    """Finds things as a person does, by the words on the screen."""

    def __init__(self, page):
        self.page = page

    def click(self, *names):
        for name in names:
            link, button = (self.page.get_by_role(role, name=name, exact=True) for role in ("link", "button"))
            link.or_(button).first.click()

    def field(self, words):
        """By the start of its label, or by our name for it, which follows the label."""
        words = re.escape(words)
        return self.page.get_by_label(re.compile(rf"^\s*{words}| {words}\s*$")).filter(visible=True).first

    def fill(self, fields):
        for words, value in fields.items():
            field = self.field(words)
            if value is True:
                field.check()
            elif field.evaluate("field => field.tagName") == "SELECT":
                option = field.locator("option", has_text=re.compile(f"^{re.escape(value)}")).first
                field.select_option(option.get_attribute("value"))
            else:
                field.fill(value)
            expect(self.page.locator("[aria-busy]")).to_have_count(0)

    def send(self, fields, button, answer):
        self.fill(fields)
        self.click(button)
        self.see(answer)

    def see(self, text):
        """It is on the page, and the page is no wider than the screen."""
        expect(self.page.get_by_role("main")).to_contain_text(text, use_inner_text=True)
        self.page.wait_for_load_state()
        assert self.page.evaluate("document.documentElement.scrollWidth <= innerWidth")

    def download(self, name):
        with self.page.expect_download() as download:
            self.click(name)
        return openpyxl.load_workbook(io.BytesIO(download.value.path().read_bytes()), data_only=True)

    def attach(self, label, name, data):
        self.field(label).set_input_files({"name": name, "mimeType": "application/octet-stream", "buffer": data})

    def invite(self, fields):
        self.click("Set-up", "People", "Invite someone")
        self.send(fields, "Make the link", "shown only this once")
        return self.field("Link").input_value()

    def join(self, link, user_name):
        self.page.goto(link)
        self.send({"User name": user_name, "Password": PASSWORD}, "Create my account", "You are signed in")
