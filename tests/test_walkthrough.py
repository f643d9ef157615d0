import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

from poa.offline import calculate_files
from tests.support.servers import free_port
from tests.support.service import rows_of

ROOT = Path(__file__).parents[1]
STARTER = ROOT / "examples" / "starter"


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", (ROOT / page).read_text(), re.S | re.M)


@pytest.mark.slow
def test_the_manuals_commands_lead_to_issued_credits(tmp_path):
    script = "trap 'kill $SERVER 2>/dev/null || true' EXIT\n" + "\n".join(blocks("docs/walkthrough.md", "sh"))
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    env = os.environ | {"PATH": path, "PORT": str(free_port()), "TMPDIR": str(tmp_path), "no_proxy": "127.0.0.1"}

    done = subprocess.run(
        ["bash", "-euo", "pipefail", "-c", script], cwd=ROOT, env=env, capture_output=True, text=True, timeout=300
    )

    assert done.returncode == 0, done.stdout + done.stderr
    ledger = rows_of(done.stdout[done.stdout.index("issuance,run_id") :])
    offline = calculate_files(STARTER / "portfolio.yaml", [STARTER / "readings.csv"], through="2024-12", by="vintage")
    assert [(row["cpa"], int(row["credits"])) for row in ledger] == offline.table.select("cpa", "credits").rows()
    assert [row["kind"] for row in ledger] == ["issued", "issued"]


def test_the_starter_example_computes_with_no_warning(poa):
    result = poa("calc", STARTER / "portfolio.yaml", STARTER / "readings.csv", "--by", "vintage", "--format", "csv")

    assert (result.exit_code, result.stderr) == (0, "")
    assert [(row["cpa"], row["vintage"]) for row in rows_of(result.stdout)] == [
        (cpa, year) for cpa in ("north-mill", "south-mill") for year in ("2024", "2025")
    ]


def test_the_python_example_runs(monkeypatch, capsys):
    monkeypatch.chdir(ROOT)
    (example,) = [block for block in blocks("docs/architecture.md", "python") if "calculate_files" in block]

    exec(example, {})

    assert "north-mill" in capsys.readouterr().out
