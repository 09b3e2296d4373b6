"""A normal law as machine code for nutpie. It compiles in a moment, and without PyMC."""

import functools
import json
import os
import subprocess
import sys

import numba
from numba import types

from bayestx.bayes.code_cache import MachineCode, MachineFunction
from bayestx.bayes.problem import Problem

_NUMBERS = types.CPointer(types.double)
PROBLEM = Problem("toy", twin=None, data={"unused": 0.0})


def _density(size, point, gradient, density, data):
    density[0] = -((point[0] - 3) ** 2) / 2
    gradient[0] = 3 - point[0]
    return 0


def _no_density(size, point, gradient, density, data):
    return 4  # nutpie's code for a density that is not finite


def _report(size, reported_size, point, reported, data):
    reported[0] = reported[1] = reported[2] = point[0]
    reported[3] = -point[0]
    return 0


def _compiled(function, *arguments):
    compiled = numba.cfunc(types.int64(*arguments, types.voidptr))(function)
    return MachineFunction(compiled._library, compiled.native_name)


@functools.cache
def machine_code(finite=True):
    """`x` has the mean 3 and the deviation 1, and `pair` is x and -x."""
    return MachineCode(
        density=_compiled(_density if finite else _no_density, types.uint64, _NUMBERS, _NUMBERS, _NUMBERS),
        report=_compiled(_report, types.uint64, types.uint64, _NUMBERS, _NUMBERS),
        coordinates=1,
        shapes={"coordinate": [], "x": [], "pair": [2]},
        parameters=["x", "pair"],
    )


def in_a_new_process(script, **environment):
    """What the script prints as JSON. It must end well and in silence."""
    done = subprocess.run([sys.executable, "-c", script], env=os.environ | environment, capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
    return json.loads(done.stdout)
