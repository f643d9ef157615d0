"""The product on a real database and archive, driven over its REST API."""

import csv
import io
from contextlib import closing, contextmanager
from pathlib import Path

import openpyxl
import pytest
import yaml

from api.app import create_app
from jobs.tasks import work_off
from poa.access.policy import COMMAND_LINE
from poa.access.tokens import TokenRequest, create_token
from poa.settings import Settings
from poa.storage.tables.schema import METADATA
from poa.store import open_store

CASES = Path(__file__).parents[1] / "cases"
PROGRAMME = {"code": "p", "standard": "cdm", "start": "2008-01-01", "host_countries": ["TH", "KH"]}

# Above 303 K all COD degrades in its own month, so a month's ER can be worked out in the head:
#   BE = flow_m3 x 10,000 mg/L / 1e6 x 0.7 x 0.89 x 0.25 x 25 = 0.0389375 x flow_m3
#   PE = electricity_used_mwh, at 1 t/MWh with no losses
T_PER_M3 = 0.01 * 0.7 * 0.89 * 0.25 * 25
PLAIN_TYPE = {
    "code": "plain",
    "methodology": "acm0014-v05",
    "parameters": {
        **{"scenario": 2, "treatment": "aerobic", "baseline_basis": "historical", "depth_m": 4, "residence_days": 400},
        **{"cod_in_t": 1000, "cod_out_t": 0, "b0": 0.25, "gwp_ch4": 25, "grid_ef_t_mwh": 1, "grid_loss": 0},
    },
}
HEADER = "cpa,month,flow_m3,electricity_used_mwh,cod_mg_l,temperature_c,sludge_applied_t,sludge_cod_t_t,sludge_n_t_t"


def readings(**tonnes_by_cpa):
    """A CSV in which each month of a plain CPA has that ER: readings(a={"2015-01": 100.5})."""
    rows = [
        f"{cpa},{month},{(tonnes + 1000) / T_PER_M3!r},1000,10000,35,0,0,0"
        for cpa, months in tonnes_by_cpa.items()
        for month, tonnes in months.items()
    ]
    return "\n".join([HEADER, *rows, ""])


def months_from(first, tonnes):
    """months_from("2015-11", [1, 2, 3]) is {"2015-11": 1, "2015-12": 2, "2016-01": 3}."""
    start = int(first[:4]) * 12 + int(first[5:]) - 1
    return {f"{month // 12}-{month % 12 + 1:02}": each for month, each in enumerate(tonnes, start)}


def eligible_cpa(code, number, **fields):
    """A plain CPA that passes every criterion, at a site of its own."""
    statements = (
        *("anaerobic_sludge_pits", "no_stored_sludge", "baseline_scenario", "additionality", "common_practice"),
        *("meter_calibration", "tool_conditions", "not_registered_elsewhere", "no_diverted_aid"),
        "stakeholder_consultation",
    )
    return {
        **{"code": code, "type": "plain", "crediting_start": "2015-01-01", "crediting_years": 7},
        **{"country": "TH", "latitude": 10 + number / 10, "longitude": 100, "site_radius_m": 100},
        "statements": {name: {"evidence": "On file"} for name in statements},
        **fields,
    }


def rows_of(text):
    return list(csv.DictReader(io.StringIO(text)))


def up_to(month, text):
    """The rows of a readings file whose second column is the month, since an upload takes no future one."""
    header, *rows = text.splitlines()
    return "\n".join([header, *(row for row in rows if row.split(",")[1] <= month)])


class Client:
    """One token's view of the API. Each call asserts its status, which by default is any success."""

    def __init__(self, service, token):
        self.service, self.token = service, token

    def request(self, method, path, json=None, expect=None, headers=None, **options):
        headers = {"Authorization": f"Bearer {self.token}", **(headers or {})}
        response = self.service.send(method, f"/api/v1{path}", json=json, headers=headers, **options)
        assert response.status_code == expect if expect else response.status_code < 300, response.text
        return response

    def get(self, path, **options):
        return self.request("GET", path, **options).json

    def post(self, path, json=None, **options):
        return self.request("POST", path, json, **options).json

    def patch(self, path, json, **options):
        return self.request("PATCH", path, json, **options).json

    def items(self, path):
        return self.get(path + "?&"["?" in path] + "limit=10000")["items"]

    def csv(self, path):
        return rows_of(self.request("GET", path + "?&"["?" in path] + "format=csv").text)

    def upload(self, text, programme="p", query="", name="readings.csv", map=None, **options):
        parts = {"file": (io.BytesIO(text.encode() if isinstance(text, str) else text), name)}
        return self.post(
            f"/programmes/{programme}/uploads{query}", data=parts | ({"map": map} if map else {}), **options
        )

    def run(self, through=None, kind="preview", programme="p", **more):
        """Starts a run, and gives it back once it is computed or has failed."""
        run = self.post(f"/programmes/{programme}/runs", {"kind": kind, "through": through, **more}, expect=202)
        return self.service.finish(self, run["id"])


class Service:
    def __init__(self, store):
        self.store, self.app = store, create_app(store)
        self.admin = self.client("admin")

    def send(self, method, path, **options):
        return self.app.test_client().open(path, method=method, **{k: v for k, v in options.items() if v is not None})

    def finish(self, client, run_id):
        work_off(self.store)
        return client.get(f"/runs/{run_id}")

    def client(self, role, name=None, **grants):
        return Client(
            self, create_token(self.store, COMMAND_LINE, TokenRequest(name=name or role, role=role, **grants)).token
        )

    def load_case(self, name, through=None):
        portfolio = yaml.safe_load((CASES / name / "portfolio.yaml").read_text())
        self.admin.post("/programmes", portfolio["programme"])
        for cpa_type in portfolio["cpa_types"]:
            self.admin.post(f"/programmes/{name}/cpa-types", cpa_type)
        self.admin.post(f"/programmes/{name}/cpas", portfolio["cpas"])
        text = (CASES / name / "readings.csv").read_text()
        self.admin.upload(up_to(through, text) if through else text, name)

    def set_up(self, *codes, include=True, programme=None, **fields):
        """Programme `p` with plain CPAs, and its `manager` and `verifier`."""
        self.admin.post("/programmes", PROGRAMME | (programme or {}))
        self.manager, self.verifier = (self.client(role, programmes=["p"]) for role in ("manager", "verifier"))
        self.manager.post("/programmes/p/cpa-types", PLAIN_TYPE)
        self.manager.post("/programmes/p/cpas", [eligible_cpa(code, n, **fields) for n, code in enumerate(codes)])
        if include:
            included = self.manager.post("/programmes/p/inclusions", {"included_on": "2015-01-01"})["included"]
            assert included == list(codes)
        return self

    def verified(self, through, **more):
        run = self.manager.run(through, "issuance", **more)
        return self.verifier.post(f"/runs/{run['id']}/verification", {"decision": "verified"})["id"]

    def issue(self, through, **more):
        return self.manager.post(f"/runs/{self.verified(through, **more)}/issuance")

    def issued(self):
        """Credits in the ledger, by CPA and vintage."""
        totals = {}
        for line in self.admin.items("/programmes/p/ledger"):
            if line["credits"]:
                totals[line["cpa"], line["vintage"]] = totals.get((line["cpa"], line["vintage"]), 0) + line["credits"]
        return totals

    def contents(self):
        """Every row and every archived key, to show that something changed nothing."""
        with self.store.database.read() as session:
            rows = {name: session.execute(table.select()).all() for name, table in METADATA.tables.items()}
        return rows, list(self.store.archive.keys())


@contextmanager
def service_in(home):
    """For a fixture that several tests share. Such a one is set up before the environment is cleared."""
    with closing(open_store(Settings(shard_size=2).within(home))) as store:
        yield Service(store)


def xlsx(rows):
    book, stream = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    book.save(stream)
    return stream.getvalue()


@pytest.fixture
def store():
    """Shards of two CPAs, so that even a small programme has several."""
    opened = open_store(Settings(shard_size=2))
    yield opened
    opened.close()


@pytest.fixture
def service(store):
    return Service(store)
