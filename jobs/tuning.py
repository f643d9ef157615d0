"""Process-wide settings that the `poa` command makes, and that a library must leave to its host."""

import atexit
import gc


def tune_process() -> None:
    """By default Python searches for cycles every 700 allocations, which doubles the time to load many CPAs."""
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)  # at exit there is nothing worth searching for
