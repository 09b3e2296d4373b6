"""What the benchmarks share."""

import os
import platform
import time
from importlib.metadata import version


def table(headers, rows):
    """Prints Markdown, ready for docs/benchmarks.md."""
    for row in (headers, ["---"] * len(headers)):
        print("| " + " | ".join(row) + " |")
    for row in rows:
        print("| " + " | ".join(map(str, row)) + " |", flush=True)
    print(flush=True)


def machine():
    print(f"{os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}, PyMC {version('pymc')}\n")


def timed(work, repeats=7):
    """The median time in seconds, after one run to warm up."""
    work()
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return sorted(times)[repeats // 2]
