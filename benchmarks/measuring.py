"""Timing, and the line that each figure is printed as."""

import json
import os
import subprocess
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

POA = str(Path(sys.executable).with_name("poa"))


def timed(action: Callable[[], object]) -> float:
    began = time.perf_counter()
    action()
    return time.perf_counter() - began


def best(*actions: Callable[[], object], rounds: int = 5) -> list[float]:
    """The shortest time of each. They take turns, so that a busy spell of the machine falls on all of them."""
    return [min(times) for times in zip(*([timed(action) for action in actions] for _ in range(rounds)), strict=True)]


def process(*command: object, **environment: object) -> str:
    env = os.environ | {name: str(value) for name, value in environment.items()}
    done = subprocess.run([str(part) for part in command], env=env, capture_output=True, text=True, check=False)
    if done.returncode:
        raise RuntimeError(f"{command} failed:\n{done.stderr}")
    return done.stdout


def in_process(module: str, *arguments: object, **environment: object) -> Any:
    """Runs a module that prints JSON, for what needs a process of its own: thread counts and peak memory."""
    return json.loads(process(sys.executable, "-m", module, *arguments, **environment))


def peak_bytes(pid: int) -> int:
    """The peaks of a process and its living children, added up. Not getrusage, whose peak a child inherits."""
    own = next(line.split()[1] for line in Path(f"/proc/{pid}/status").read_text().splitlines() if "VmHWM" in line)
    children = []
    for stat in Path("/proc").glob("[0-9]*/stat"):
        with suppress(OSError):
            state, parent = stat.read_text().rpartition(") ")[2].split()[:2]
            children += [int(stat.parent.name)] * (int(parent) == pid and state != "Z")
    return int(own) * 1024 + sum(map(peak_bytes, children))


def seconds(value: float) -> str:
    return f"{value * 1000:.2f} ms" if value < 0.1 else f"{value:.2f} s"


@dataclass(frozen=True)
class Figure:
    what: str
    measured: str
    target: str = ""
    met: bool | None = None

    def __str__(self) -> str:
        verdict = {True: "met", False: "MISSED", None: ""}[self.met]
        return f"| {self.what} | {self.measured} | {self.target} | {verdict} |"


def at_most(what: str, time: float, baseline: str, baseline_time: float, times: float) -> Figure:
    ratio = time / baseline_time
    measured = f"{seconds(time)}: {ratio:.2f} × {baseline} ({seconds(baseline_time)})"
    return Figure(what, measured, f"at most {times:g} ×", ratio <= times)


def faster(what: str, time: float, rival: str, rival_time: float, times: float) -> Figure:
    ratio = rival_time / time
    measured = f"{seconds(time)}: {ratio:.2f} × as fast as {rival} ({seconds(rival_time)})"
    return Figure(what, measured, f"over {times:g} ×", ratio > times)
