import re
import shlex
from dataclasses import is_dataclass, replace
from pathlib import Path

import pytest

from bayestx.fitting.groups import fit_groups
from bayestx.records.dataset import read_dataset

ROOT = Path(__file__).parents[1]
COOLER = ROOT / "data" / "cooler_faults.csv"

# A model takes many seconds to compile, once in each process. Tests that share models run in the same worker.
LIFETIME_MODELS = pytest.mark.xdist_group("weibull2, bathtub, mixture")
OTHER_MODELS = pytest.mark.xdist_group("weibull3, pooled, histories, health")
REGRESSION = pytest.mark.xdist_group("regression")


def shared(name):
    path = ROOT.parent / "shared" / name
    if not path.exists():
        pytest.skip(f"{name} is outside data that may not be redistributed, and ../shared does not hold it")
    return path


def records(data, **options):
    return read_dataset(data, **options).groups[0].records


def case(name):
    return records(shared(f"cases/{name}.csv"))


def pair(estimate):
    return estimate.values["shape"], estimate.values["scale"]


def _end(band, name):
    return getattr(band, name) if is_dataclass(band) else band[name]


def ends(band):
    return _end(band, "lower"), _end(band, "median"), _end(band, "upper")


def inside(truth, band):
    return _end(band, "lower") <= truth <= _end(band, "upper")


def warned(result, words):
    warnings = result["warnings"] if isinstance(result, dict) else result.warnings
    return any(words in warning for warning in warnings)


QUICK = "--engine", "exact", "--draws", 400, "--json"


def mle(group):
    return group["classical"]["mle"]["shape"], group["classical"]["mle"]["scale"]


def flags_after(words, message):
    flag = r"""--[a-z-]+ (?:"[^"]*"|[\w=-]+)"""
    return shlex.split(re.search(rf"(?:{flag} ?)+", message[message.index(words) :])[0])


EVERY_KIND = {
    "lower": [3, 5, 0, 4, 9, 7, 12, 10, 6],
    "upper": [3, 8, 2.5, None, 9, None, 12, 10, 6],
    "entry": [0, 1, 0, 2, 4, 0, 0, 0, 0],
    "count": [1, 2, 1, 3, 1, 2, 1, 2, 1],
    "cause": ["random", "", "", "", "ageing", "", "", "wear-out", ""],
}


def function_of(model, outputs):
    from bayestx.bayes.libraries import pytensor

    mode = pytensor.compile.mode.Mode("py", None)
    return pytensor.function(model.value_vars, outputs, mode=mode, on_unused_input="ignore")


def under_a_flat_scale(fit):
    """The same fit under the vague prior on the scale, for which the reference values were worked out."""
    (refitted,) = fit_groups([fit._fit.group], replace(fit._fit.settings, older=True))
    return type(fit)(replace(fit._basis, fit=refitted))
