"""What docs/architecture.md promises and shows."""

import pkgutil
import re
import tomllib
from pathlib import Path

import pytest

from poa.errors import PoaError

ROOT = Path(__file__).parents[1]
PAGE = (ROOT / "docs" / "architecture.md").read_text(encoding="utf-8")
# Not read from the page: a name that was once public must stay, even if the page forgets it.
PUBLIC = (
    *("poa.offline.calculate_files", "poa.offline.Calculation", "poa.offline.Listed"),
    *("poa.errors.PoaError", "poa.errors.Problem", "poa.settings.Settings", "poa.store.open_store"),
    *("api.app.create_app", "jobs.runner.Runner"),
)
ERRORS = ("Refused", "TooLarge", "NotFound", "Forbidden", "Conflict", "Unavailable", "Damaged")


@pytest.mark.parametrize("name", PUBLIC)
def test_a_public_name_can_be_imported_and_is_listed(name):
    assert callable(pkgutil.resolve_name(name))
    assert f"`{name}`" in PAGE or f"`{name.rpartition('.')[2]}`" in PAGE


@pytest.mark.parametrize("name", ERRORS)
def test_a_public_error_can_be_imported(name):
    assert issubclass(pkgutil.resolve_name(f"poa.errors.{name}"), PoaError)


def test_the_picture_has_the_order_that_the_linter_holds():
    contracts = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["importlinter"]["contracts"]
    (layers,) = (each["layers"] for each in contracts if each.get("containers") == ["poa"])
    assert re.findall(r"^  (\w+)(?:/|\.py) ", PAGE, re.M) == " | ".join(layers).split(" | ")


def test_every_path_in_the_manual_exists():
    text = "".join(page.read_text(encoding="utf-8") for page in (ROOT / "README.md", *ROOT.glob("docs/*.md")))
    paths = re.findall(r"`((?:api|benchmarks|cpa_types|examples|jobs|migrations|poa|tests)/[\w./-]*)`", text)
    assert paths
    assert [path for path in paths if not (ROOT / path).exists()] == []
