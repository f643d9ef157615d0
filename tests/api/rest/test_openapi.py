import re
from pathlib import Path

import pytest
from openapi_spec_validator import validate

from tests.api.rest.world import PREFIX, routes
from tests.support.service import service_in

MANUAL = Path(__file__).parents[3] / "docs" / "api.md"


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with service_in(tmp_path_factory.mktemp("openapi")) as service:
        yield service


def test_the_document_is_valid_and_has_every_route(server):
    document = server.send("GET", "/openapi.json").json
    validate(document)
    operations = {
        f"{method.upper()} {path.removeprefix(PREFIX)}": operation
        for path, methods in document["paths"].items()
        for method, operation in methods.items()
    }
    assert "security" not in operations.pop("GET /health")
    assert sorted(operations) == routes(server.app)
    assert all(operation["security"] and operation["summary"] for operation in operations.values())


@pytest.mark.parametrize("model", ["ReadingValue", "ChangedValue"])
def test_a_time_with_no_zone_is_not_called_a_date_time(server, model):
    time = server.send("GET", "/openapi.json").json["components"]["schemas"][model]["properties"]["time"]
    assert (time["type"], time.get("format")) == ("string", None)


def test_the_docs_page_loads_nothing_from_outside(server):
    page = server.send("GET", "/docs")
    assert page.headers["Content-Security-Policy"].startswith("default-src 'self';")
    links = [link for link in re.findall(r'(?:src|href)="([^"]+)"', page.text) if not link.startswith("data:")]
    assert len(links) == 3
    for link in links:
        with server.send("GET", f"/{link}") as response:
            assert (link.startswith("docs/"), response.status_code) == (True, 200)
    assert "validatorUrl: null" in server.send("GET", "/docs/start.js").text


def test_the_manual_lists_every_route(server):
    listed, prefix = [], ""
    for line in MANUAL.read_text().splitlines():
        if under := re.fullmatch(r"### .*`(/\S*)`", line):
            prefix = under[1].rstrip("/")
        elif row := re.match(r"\| ([A-Z, ]+) \| `(/\S*)` \|", line):
            listed += [f"{method} {prefix}{row[2].rstrip('/')}" for method in row[1].split(", ")]

    def unnamed(found):
        return sorted(re.sub(r"{\w+}", "{}", route) for route in found)

    assert unnamed(listed) == unnamed(routes(server.app))
