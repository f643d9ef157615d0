"""Reads reports and packs as their readers would, and sets up a programme in which everything happens."""

import zipfile
from html.parser import HTMLParser
from io import BytesIO

import docx
import openpyxl

from jobs.tasks import work_off
from tests.support.libreoffice import records
from tests.support.service import months_from, readings


class Page(HTMLParser):
    """A report's `tables` by their ids, its `text`, and every tag and attribute in it."""

    def __init__(self, html):
        super().__init__()
        self.tags, self.attributes, self.tables, self.text = set(), [], {}, ""
        self._rows = self._row = None
        self.feed(html)
        self.text = " ".join(self.text.split())

    def handle_starttag(self, tag, attrs):
        self.tags.add(tag)
        self.attributes += attrs
        if dict(attrs).get("class") == "table":
            self._rows = self.tables[dict(attrs)["id"]] = []
        elif tag == "tr":
            self._row = []
            self._rows.append(self._row)
        elif tag in ("td", "th"):
            self._row.append("")

    def handle_endtag(self, tag):
        if tag in ("tr", "tbody", "tfoot"):
            self._row = None

    def handle_data(self, data):
        self.text += data
        if self._row:
            self._row[-1] += data.removesuffix("\n")

    def rows(self, name):
        """Without the header, and with numbers as numbers."""
        head, *rows = self.tables[name]
        return [tuple(map(_figure, row)) for row in rows if row != head]

    def records(self, name):
        return [dict(zip(self.tables[name][0], row, strict=True)) for row in self.rows(name)]


def _figure(text):
    try:
        return float(text.replace(",", "").replace("−", "-"))
    except ValueError:
        return text


def report(client, run_id):
    return Page(client.request("GET", f"/runs/{run_id}/report").text)


def word_report(client, run_id, query=""):
    return docx.Document(BytesIO(client.request("GET", f"/runs/{run_id}/report?format=docx{query}").data))


def pack(client, run_id, **request):
    """Its files by name."""
    started = client.post(f"/runs/{run_id}/packs", request, expect=202)
    work_off(client.service.store)
    with zipfile.ZipFile(BytesIO(client.request("GET", f"/runs/{run_id}/packs/{started['id']}/file").data)) as files:
        return {name: files.read(name) for name in files.namelist()}


def sheet(workbook, name):
    book = openpyxl.load_workbook(BytesIO(workbook), read_only=True, data_only=True)
    return records(list(book[name].iter_rows(values_only=True)))


def eventful_run(service):
    """Six CPAs with 1,200 credits each for 2015, and a computed run of two more months, at 100 t unless said.

    In 2015-01, a rises by 50 t (approved), b by 30 t (not approved), and c falls by 20 t. `go_stale` changes d.
    e lacks a month. f makes 300.5 t, where its estimate is 200 t.
    """
    manager = service.set_up(*"abcdef", estimate_t=1200).manager
    manager.upload(readings(**dict.fromkeys("abcdef", months_from("2015-01", [100] * 12))))
    service.issue("2015-12")
    new = months_from("2016-01", [100, 100])
    changed = {code: {"2015-01": tonnes, **new} for code, tonnes in {"a": 150, "b": 130, "c": 80}.items()}
    manager.upload(readings(**changed, d=new, e={"2016-01": 100}, f=months_from("2016-01", [150.5, 150])))
    run = manager.run("2016-02", "issuance")["id"]
    manager.post(f"/runs/{run}/approvals", {"cpas": ["a"], "reason": "The meter was recalibrated."})
    manager.post(f"/runs/{run}/estimate-reasons", {"cpas": ["f"], "reason": "A second line opened."})
    return run


def go_stale(service):
    service.manager.upload(readings(d={"2016-01": 90}))


def issue_the_rest(service, run):
    go_stale(service)
    service.verifier.post(f"/runs/{run}/verification", {"decision": "verified"})
    return service.manager.post(f"/runs/{run}/issuance", {"skip_stale": True})


def change_parameters(client, cpa, from_month, **parameters):
    path = f"/programmes/p/cpas/{cpa}"
    change = {"from_month": from_month, "reason": "A new survey.", "parameters": parameters}
    client.post(f"{path}/parameter-changes", change | {"version": client.get(path)["version"]})


def drop_deductions(service):
    version = service.admin.get("/programmes/p")["version"]
    service.admin.patch("/programmes/p", {"rules": {"deductions": []}, "version": version})
