"""`poa calc` on a file just past each limit, under a cap on memory and time."""

import gzip
import io
import re
import subprocess
import sys
import time
import zipfile
from collections.abc import Callable, Iterator
from pathlib import Path

import xlsxwriter

from benchmarks.load import Load
from benchmarks.measuring import Figure, seconds
from poa.files import limits

_CAP_BYTES, _CAP_SECONDS = 4 * 2**30, 60
_STARTER = Path(__file__).parents[1] / "examples" / "starter"
_HEADER, _ROW = b"cpa,month,flow_m3\n", b"north-mill,2024-01,1\n"
_CAPPED = f"""
import atexit, pathlib, resource, sys
resource.setrlimit(resource.RLIMIT_DATA, ({_CAP_BYTES}, {_CAP_BYTES}))
atexit.register(lambda: print(pathlib.Path("/proc/self/status").read_text()))
from api.cli import main
main(sys.argv[1:])
"""


def _many_files() -> bytes:
    with zipfile.ZipFile(data := io.BytesIO(), "w") as archive:
        for number in range(limits.MAX_ZIP_FILES + 1):
            archive.writestr(f"{number}.csv", _HEADER + _ROW)
    return data.getvalue()


def _far_cell() -> bytes:
    with xlsxwriter.Workbook(data := io.BytesIO(), {"in_memory": True}) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["cpa", "month", "flow_m3"])
        sheet.write(1_000_000, 900, 1)
    return data.getvalue()


def _wide(cells: int) -> bytes:
    return _HEADER.rstrip() + b"," * 497 + b"\n" + (_ROW.rstrip() + b"," * 497 + b"\n") * (cells // 500 + 1)


def _aliases() -> bytes:
    return b"a0: &a0 [1]\n" + b"".join(b"a%d: &a%d [%s]\n" % (n + 1, n + 1, b"*a%d," % n * 9) for n in range(12))


_READINGS: dict[str, Callable[[], bytes]] = {
    "bytes": lambda: (_HEADER + _ROW).ljust(limits.MAX_BYTES + 1, b"\n"),
    "unpacked bytes": lambda: gzip.compress(_HEADER + _ROW * (limits.MAX_UNPACKED_BYTES // len(_ROW) + 1), 1),
    "files in a ZIP": _many_files,
    "rows": lambda: _HEADER + _ROW * (limits.MAX_ROWS + 1),
    "columns": lambda: _HEADER.rstrip() + b",x" * limits.MAX_COLUMNS + b"\n" + _ROW,
    "cells": lambda: _wide(limits.MAX_CELLS),
    "packed cells": lambda: gzip.compress(_wide(limits.MAX_SPARSE_CELLS), 1),
    "different codes": lambda: _HEADER + b"".join(b"c%d,2024-01,1\n" % n for n in range(limits.MAX_DISTINCT + 1)),
    "a line": lambda: _HEADER + _ROW.rstrip() + b"0" * limits.MAX_LINE_BYTES + b"\n",
    "cells of a workbook": _far_cell,
}
_PORTFOLIOS: dict[str, Callable[[], bytes]] = {
    "a document's bytes": lambda: b"a: " + b"x" * limits.MAX_DOCUMENT_BYTES,
    "its nesting": lambda: b"[" * 1_000_000,
    "its aliases": _aliases,
    "rows of CPAs": lambda: (_STARTER / "portfolio.yaml").read_bytes().partition(b"\ncpas:")[0] + b"\ncpas: long.csv",
}


def _refusal(what: str, portfolio: Path, readings: Path) -> Figure:
    began = time.perf_counter()
    command = [sys.executable, "-c", _CAPPED, "calc", str(portfolio), str(readings)]
    done = subprocess.run(command, capture_output=True, text=True, timeout=_CAP_SECONDS, check=False)
    took, peak = time.perf_counter() - began, re.search(r"VmHWM:\s*(\d+)", done.stdout)
    named = done.returncode == 1 and "limit" in done.stderr and "Traceback" not in done.stderr
    measured = f"{seconds(took)}, {int(peak[1]) / 1e6:.2f} GB" if named and peak else done.stderr[-200:]
    return Figure(f"past the limit on {what}", measured, "refused, naming the limit", named)


def measure(load: Load) -> Iterator[Figure]:
    file = load.folder / "too-large"
    (load.folder / "long.csv").write_bytes(b"code,type\n" + b"a,b\n" * (limits.MAX_RECORDS + 1))
    for what, make in _READINGS.items():
        file.write_bytes(make())
        yield _refusal(what, _STARTER / "portfolio.yaml", file)
    for what, make in _PORTFOLIOS.items():
        file.write_bytes(make())
        yield _refusal(what, file, _STARTER / "readings.csv")
