"""Arguments in, text out. Commands import what they need when they run, so that --help is quick."""

from __future__ import annotations

import gc
import io
import signal
import sys
import threading

from bayestx.errors import InputError


def main() -> None:
    from bayestx.cli.commands import app
    from bayestx.cli.terminal import printable

    gc.set_threshold(100_000)  # PyMC brings millions of objects, which each collection would walk through
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # a legacy console cannot show every name
            stream.reconfigure(errors="backslashreplace")
    if threading.current_thread() is threading.main_thread():
        signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))  # so that scratch files are removed
    try:
        app(prog_name="bayestx")
    except InputError as error:
        print(printable(str(error)), file=sys.stderr)
        sys.exit(2)
    finally:
        gc.freeze()  # or Python would walk through them once more on its way out
