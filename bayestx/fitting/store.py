"""Fits as netCDF files, which ArviZ opens and which hold all that is needed to use the fit again."""

from __future__ import annotations

import hashlib
import io
import json
from dataclasses import asdict, fields, replace
from pathlib import Path
from typing import Any

import numpy as np

from bayestx._version import __version__
from bayestx.bayes.posterior import Posterior
from bayestx.bayes.priors import Earlier, Prior
from bayestx.errors import InputError
from bayestx.files import slug
from bayestx.fitting.fit import GroupFit
from bayestx.fitting.settings import Settings
from bayestx.models import NAMES
from bayestx.records.dataset import Group
from bayestx.records.kinds.background import Background, Trait
from bayestx.records.kinds.exposure import Exposure
from bayestx.records.kinds.histories import CountedFailures, Histories
from bayestx.records.kinds.lifetimes import Lifetimes
from bayestx.results.base import Json, to_json
from bayestx.results.groups import Diagnostics

# Format 1 had no group "background", so its fits open with none. Formats 1 and 2 knew no vintages, so their fits open
# with that setting off, and give the forecasts that they gave.
FORMAT = 3
_BACKGROUND_ARRAYS = ("year", "incidental", "doubt")
_BACKGROUND_FACTS = ("earlier_renewals", "work_stated", "assumed_share", "blame")
_RECORDS: dict[str, Any] = {
    "lifetimes": Lifetimes,
    "histories": Histories,
    "exposure": Exposure,
    "countedfailures": CountedFailures,
}


def file_name(group: Group, rival: str | None = None) -> str:
    """`rival` names a model that is fitted only for comparison."""
    digest = hashlib.sha256(repr(group.labels).encode()).hexdigest()[:8]
    parts = ["posterior", f"{slug(group.name)}-{digest}" if group.labels else None, rival]
    return "-".join(filter(None, parts)) + ".nc"


def datasets(fit: GroupFit) -> dict[str, Any]:
    """The fit in ArviZ's groups."""
    import xarray

    def draws(chains: dict[str, Any]) -> Any:
        size = next(iter(chains.values())).shape
        coords = {"chain": np.arange(size[0]), "draw": np.arange(size[1])}
        return xarray.Dataset({name: (("chain", "draw"), values) for name, values in chains.items()}, coords)

    records = {part.name: getattr(fit.group.records, part.name) for part in fields(fit.group.records)}
    if not fit.has_records:  # netCDF cannot tell the type of an empty column of names
        records = {name: values.astype(float) if values.dtype == object else values for name, values in records.items()}
    groups = {
        "posterior": draws(fit.posterior.chains),
        "observed_data": xarray.Dataset({n: ("row", v) for n, v in records.items()}),
    }
    if fit.posterior.diverging is not None:
        groups["sample_stats"] = draws({"diverging": fit.posterior.diverging})
    return groups | {f"posterior_{name}": draws(other.chains) for name, other in fit.sampled_alternatives.items()}


def _background_to_store(background: Background) -> tuple[dict[str, Any], Json]:
    """Its arrays, and the rest. Headers are the user's text, so they do not name variables."""
    arrays = {name: getattr(background, name) for name in _BACKGROUND_ARRAYS}
    for place, trait in enumerate(background.traits.values()):
        arrays |= {f"trait_{place}": trait.codes, f"numbers_{place}": trait.numbers}
    arrays = {name: values for name, values in arrays.items() if values is not None}
    traits = [{"header": header, "levels": trait.levels} for header, trait in background.traits.items()]
    return arrays, {"traits": traits, **{name: getattr(background, name) for name in _BACKGROUND_FACTS}}


def _stored_background(arrays: dict[str, Any], about: Json | None) -> Background:
    if about is None:
        return Background()
    traits = {
        trait["header"]: Trait(tuple(trait["levels"]), arrays[f"trait_{place}"], arrays.get(f"numbers_{place}"))
        for place, trait in enumerate(about["traits"])
    }
    stored: dict[str, Any] = {name: arrays.get(name) for name in _BACKGROUND_ARRAYS}
    return Background(traits, **{name: about[name] for name in _BACKGROUND_FACTS if name in about}, **stored)


def save(fit: GroupFit, path: Path, labels: list[str] | None = None) -> None:
    import xarray

    arrays, background = _background_to_store(fit.group.background)
    about = {
        "background": background,
        "labels": fit.group.labels,
        "records": type(fit.group.records).__name__.lower(),
        "settings": asdict(fit.settings),
        "diagnostics": {"posterior": fit.posterior.diagnostics}
        | {f"posterior_{name}": other.diagnostics for name, other in fit.sampled_alternatives.items()},
    }
    tree = xarray.DataTree.from_dict(
        datasets(fit) | {"background": xarray.Dataset({name: ("row", values) for name, values in arrays.items()})}
    )
    tree.attrs = {"format": FORMAT, "bayestx": __version__, "key": fit.key, "about": json.dumps(to_json(about))}
    if labels:
        tree.attrs["comment"] = " ".join(labels)
    tree.to_netcdf(path, engine="h5netcdf")


def _settings(stored: dict[str, Any]) -> Settings:
    prior = stored["prior"]
    if earlier := prior["earlier"]:
        prior["earlier"] = Earlier(tuple(earlier["log_shape"]), earlier["anchor"], tuple(earlier["log_hazard"]))
    stored["prior"] = Prior(**prior)
    stored["covariates"] = tuple(stored.get("covariates", ()))
    if stored.get("shared_shape"):
        stored["shared_shape"] = tuple(stored["shared_shape"])
    stored.setdefault("vintages", False)
    stored.setdefault("older", True)
    return Settings(**stored)


def load(path: Path) -> GroupFit:
    import xarray

    if not path.is_file():
        raise InputError(f"{path} is not a file. Name one of the posterior*.nc files that a run wrote.")
    try:
        # By path, xarray would hand back an older file of this name that a notebook still has open.
        with xarray.open_datatree(io.BytesIO(path.read_bytes()), engine="h5netcdf") as tree:
            if (stored := int(tree.attrs["format"])) > FORMAT:
                raise InputError(f"{path} has format {stored}, from a later bayestx. Upgrade bayestx to open it.")
            about = json.loads(tree.attrs["about"])
            groups = {
                name: {str(key): v.to_numpy() for key, v in node.data_vars.items()}
                for name, node in tree.children.items()
            }
            key = str(tree.attrs["key"])
        columns = {name: v.astype(object) if v.dtype.kind == "U" else v for name, v in groups["observed_data"].items()}
        background = _stored_background(groups.get("background", {}), about.get("background"))
        group = Group(tuple(about["labels"]), _RECORDS[about["records"]](**columns), background)
        posteriors = {
            name: Posterior(groups[name], Diagnostics(**checks)) for name, checks in about["diagnostics"].items()
        }
        main = replace(posteriors.pop("posterior"), diverging=groups.get("sample_stats", {}).get("diverging"))
        others = {name.removeprefix("posterior_"): other for name, other in posteriors.items()}
        return GroupFit(group, _settings(about["settings"]), main, others, key, reused=True)
    except InputError:
        raise
    except (OSError, KeyError, ValueError, TypeError, RuntimeError) as error:
        raise InputError(
            f"{path} is not a posterior saved by bayestx, or is damaged. Fit and save it again."
        ) from error


def saved_fit(path: Path, key: str) -> GroupFit | None:
    """The fit in this file if it is the one asked for. A damaged or outdated file is simply fitted again."""
    try:
        fit = load(path)
    except InputError:
        return None
    return fit if fit.key == key else None


def as_prior(fit: GroupFit, time_unit: str | None) -> Earlier:
    if not fit.model.serves_as_prior:
        raise InputError(
            f"A fit of {fit.settings.model} cannot serve as a prior. Use a fit of {NAMES[0]} or of a history."
        )
    if None not in (time_unit, fit.settings.time_unit) and time_unit != fit.settings.time_unit:
        raise InputError(f"The earlier fit is in {fit.settings.time_unit} and these data in {time_unit}. Use one unit.")
    if not fit.posterior.diagnostics.passed:
        raise InputError("The earlier fit failed its sampling checks, so it cannot serve as a prior. Fit it again.")
    if np.ptp(fit.posterior["scale"]) == 0:
        raise InputError("A single value cannot serve as a prior. State a range instead, as in mean_life=(30, 50).")
    return Earlier.of(fit.posterior["shape"], fit.posterior["scale"])
