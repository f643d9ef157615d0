"""From files to results, with no server."""

import sys
from collections.abc import Iterator

from benchmarks.load import CPAS, Load, code_of
from benchmarks.measuring import POA, Figure, at_most, best, process, seconds, timed
from poa.months import today
from poa.readings.intake import SourceFile, read_upload

_SLOW_IMPORTS = ("numba", "polars", "flask", "boto3")
_HELP = "import sys; from api.cli import main; main(['--help'], standalone_mode=False); print(*sys.modules)"


def measure(load: Load) -> Iterator[Figure]:
    codes = [code_of(number) for number in range(CPAS)]

    def read() -> None:
        read_upload([SourceFile("readings.csv", load.readings.read_bytes())], codes, today=today())

    ours, bare = best(read, load.bare_read, rounds=7)
    yield at_most(
        f"reading and checking a clean file of {load.readings.stat().st_size / 1e6:.0f} MB", ours, "R", bare, 6
    )

    def calc(**environment: object) -> None:
        process(POA, "calc", load.portfolio, load.readings, "--by", "vintage", "--format", "csv", **environment)

    script = f"import polars; polars.read_csv({str(load.readings)!r})"
    ours, bare = best(calc, lambda: process(sys.executable, "-c", script))
    yield at_most("`poa calc` as a process", ours, "a process that reads the file", bare, 6)
    cold = timed(lambda: calc(NUMBA_CACHE_DIR=load.folder / "no-cache"))
    yield Figure("its first run, which compiles the kernels", f"{seconds(cold)}: {cold / bare:.2f} × that process")

    imported = [name for name in _SLOW_IMPORTS if name in process(sys.executable, "-c", _HELP).splitlines()[-1].split()]
    measured = f"{seconds(best(lambda: process(POA, '--help'))[0])}; imports {', '.join(imported) or 'none of them'}"
    yield Figure("`poa --help`", measured, f"none of {', '.join(_SLOW_IMPORTS)}", not imported)
