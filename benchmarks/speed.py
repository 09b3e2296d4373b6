"""Speed and memory, as ratios within one run: python benchmarks/speed.py [PART ...]

The parts are groups, peers, thermal, life_cycle, study, start, laws, covariates, programme, whole_units, vintages,
upkeep, gases and size.
The peers are installed in .venv-peers.
"""

import functools
import json
import logging
import os
import re
import shutil
import subprocess
import sys
import tempfile
import time
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
from common import machine, table, timed

import bayestx
from bayestx.bayes.posterior import by_quadrature
from bayestx.bayes.priors import Belief, Prior
from bayestx.condition.thermal import Design, temperatures
from bayestx.decisions.interval import optimum
from bayestx.decisions.job import Job
from bayestx.decisions.policy import Costs
from bayestx.laws.weibull import Weibull
from bayestx.records.kinds.lifetimes import Lifetimes

HERE = Path(__file__).resolve().parent
COOLER = np.loadtxt(HERE.parent / "data" / "cooler_faults.csv", skiprows=1)
COMMAND = [sys.executable, "-m", "bayestx"]


def shown(seconds):
    return f"{seconds:.3g} s" if seconds >= 1 else f"{1000 * seconds:.3g} ms"


def faster(work, against, ours, theirs, target=None):
    ratio = theirs / ours
    verdict = "" if target is None else f"{target}: {'met' if ratio >= target else 'missed'}"
    return work, shown(ours), against, shown(theirs), f"{ratio:.3g} times as fast", verdict


def within(work, against, ours, theirs, target):
    ratio = ours / theirs
    return (
        work,
        shown(ours),
        against,
        shown(theirs),
        f"{ratio:.2f} times its time",
        f"{target}: {'met' if ratio <= target else 'missed'}",
    )


def peer(*task):
    folder = HERE.parent / ".venv-peers"
    python = folder / "bin" / "python"
    if not (folder / "installed").exists():
        subprocess.run([sys.executable, "-m", "venv", folder], check=True)
        packages = ["reliability", "relife", "surpyval", "lifelines", "transformer-thermal-model"]
        subprocess.run([python, "-m", "pip", "install", "--quiet", *packages], check=True)
        (folder / "installed").touch()
    done = subprocess.run(
        [python, HERE / "peers.py"], input=json.dumps(task), stdout=subprocess.PIPE, text=True, check=True
    )
    return json.loads(done.stdout.splitlines()[-1])


def process(*command, folder=None):
    """Seconds, and peak memory in GB."""
    start = time.perf_counter()
    child = subprocess.Popen(command, cwd=folder, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(child.pid, 0)
    assert status == 0, command
    return time.perf_counter() - start, usage.ru_maxrss / 1e6


@functools.cache
def plain_script():
    return timed(lambda: process(sys.executable, HERE / "plain_pymc.py"), 3)


def groups():
    import plain_pymc

    logging.disable(logging.WARNING)
    rng = np.random.default_rng(0)
    many = pd.DataFrame({"mode": np.repeat(np.arange(20), 128), "time": 4856 * rng.weibull(2.08, 20 * 128)})
    ours = timed(lambda: bayestx.fit(many, by="mode"), 3) / 20
    for against, options in (("A fresh `pm.sample`", {}), ("The same with nutpie", {"nuts_sampler": "nutpie"})):
        fresh = timed(lambda options=options: plain_pymc.sample(4856 * rng.weibull(2.08, 128), **options), 3)
        yield faster("Each further group by NUTS, with diagnostics", against, ours, fresh, 15)


def peers():
    theirs, belief = peer("fits", COOLER.tolist()), Belief.of(Prior())
    ours = timed(lambda: by_quadrature(Lifetimes.of(COOLER), belief, 4000, 1), 51)
    for name in ("reliability", "relife", "surpyval", "lifelines"):
        against = f"One MLE in {name} {theirs['versions'][name]}"
        yield faster(
            "4,000 exact draws for the cooler", against, ours, theirs[name], 3 if name == "reliability" else None
        )
    whole = timed(lambda: bayestx.fit(COOLER, engine="exact"), 51)
    yield faster(
        "The same through `bayestx.fit`, input checks included",
        "One MLE in reliability",
        whole,
        theirs["reliability"],
        3,
    )
    drawn = by_quadrature(Lifetimes.of(COOLER), belief, 4000, 1)
    law = Weibull.of(drawn["shape"], drawn["scale"])
    ours = timed(lambda: np.quantile(optimum(Job.of(law, "replace", Costs(1, 5))).draw_interval, [0.05, 0.95]), 15)
    yield faster(
        "Recommendation and band from 4,000 draws", "One `optimal_replacement_time`", ours, theirs["optimum"], 5
    )


def thermal():
    rng, design, hours = np.random.default_rng(0), Design(45, 35, 8, 2.5, 7 / 60, 0.8, 1.3), np.arange(35 * 8760.0)
    load, ambient = rng.uniform(0.3, 1.3, len(hours)), 15 + 10 * np.sin(hours * np.pi / 12)
    theirs = peer("thermal", load[:8760].tolist(), ambient[:8760].tolist())
    year = (design, hours[:8760], load[:8760], ambient[:8760])
    gap = np.abs(np.subtract(temperatures(*year), [theirs["top_oil"], theirs["hot_spot"]])).max()
    assert gap < 1e-6, gap
    ours = timed(lambda: temperatures(*year), 51)
    against = f"transformer-thermal-model {theirs['versions']['transformer-thermal-model']}, equal to {gap:.0e} K"
    yield faster("A year of hourly temperatures", against, ours, theirs["seconds"], 20)
    yield within(
        "35 years of them",
        "35 times one year",
        timed(lambda: temperatures(design, hours, load, ambient), 15),
        35 * ours,
        1.5,
    )


def life_cycle():
    from bayestx.analyses.interval.life_cycle import plan_life_cycle
    from bayestx.fitting.groups import fit_groups
    from bayestx.study.inputs import read_inputs

    inputs = read_inputs(HERE.parent / "models" / "cooling-system.toml")
    fits = fit_groups(inputs.dataset.groups, inputs.settings)

    def plan_all():
        for i in range(0, 12, 3):
            plan_life_cycle(fits[i : i + 3], [inputs.life_cycles[fit.name] for fit in fits[i : i + 3]], 0.9)

    script = (
        "import pymc as pm, nutpie\nwith pm.Model() as model:\n"
        " pm.Weibull('t', pm.LogNormal('k'), pm.LogNormal('s'), observed=[1.0, 2.0])\nnutpie.compile_pymc_model(model)"
    )
    compiling = timed(lambda: process(sys.executable, "-c", script), 1)
    yield within(
        "Life-cycle plans of four components, 4,000 draws",
        "Importing PyMC and compiling one model",
        timed(plan_all, 3),
        compiling,
        1,
    )


def study():
    with tempfile.TemporaryDirectory() as folder:
        path = bayestx.example("cooling", folder)
        text, costs = path.read_text(), iter(range(71_000, 99_000, 1000))

        def whole():
            shutil.rmtree(Path(folder) / "reports", ignore_errors=True)
            process(*COMMAND, "run", path, folder=folder)

        def changed():
            path.write_text(text.replace("70000]", f"{next(costs)}]"))
            process(*COMMAND, "run", path, folder=folder)

        plain = plain_script()
        yield within(
            "The whole cooling study, report included", "A plain PyMC script, with nutpie", timed(whole, 3), plain, 1.5
        )
        yield within("The same after changing a cost", "That script", timed(changed, 3), plain, 0.7)


def start():
    """A second `bayestx plan` on four rows, in a new process. The first has left its compiled model behind."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "lives.csv").write_text("time,event\n12,1\n19,1\n31,1\n35,0\n")
        Path(folder, "history.csv").write_text("unit,time,event\nA,12,failure\nA,15,pm\nA,31,failure\nA,35,end\n")
        plain = plain_script()
        for model in ("weibull2", "weibull3", "bathtub", "mixture", "kijima2"):
            file = "history.csv" if model == "kijima2" else "lives.csv"
            command = [*COMMAND, "plan", file, "--cost-planned", "1", "--cost-failure", "5", "--model", model]
            ours = timed(lambda command=command: process(*command, folder=folder), 3 if model == "weibull2" else 1)
            *cells, verdict = within(
                f"A second `plan` on four rows, `{model}`", "A plain PyMC script, with nutpie", ours, plain, 0.5
            )
            yield *cells, verdict if model == "weibull2" else ""


def laws():
    plain = plain_script()
    added = timed(lambda: bayestx.fit(COOLER, "auto").verdict, 3) - timed(lambda: bayestx.fit(COOLER).verdict, 3)
    yield within("What `auto` adds for the cooler", "A plain PyMC script, with nutpie", added, plain, 0.5)


def covariates():
    rng = np.random.default_rng(0)
    columns, entry = rng.normal(size=(12_000, 3)), rng.uniform(0, 30, 12_000)
    scale = 60 * np.exp(columns @ [-0.2, 0.1, 0.0])
    life = scale * ((entry / scale) ** 2.2 + rng.exponential(size=12_000)) ** (1 / 2.2)
    lives = {"time": np.minimum(life, entry + 20), "event": 1.0 * (life < entry + 20), "entry": entry}
    units = pd.DataFrame(columns, columns=["x1", "x2", "x3"]).assign(**lives)
    theirs = peer("covariates", *(values.tolist() for values in (*lives.values(), columns)))
    ours = timed(lambda: bayestx.fit(units, covariates=["x1", "x2", "x3"]), 1)
    for name in ("lifelines", "relife"):
        against = f"One MLE in {name} {theirs['versions'][name]}"
        *cells, verdict = within("12,000 units, three covariates, three priors", against, ours, theirs[name], 15)
        yield *cells, verdict if name == "lifelines" else ""


def whole_study(path, text):
    """The median time of a run of this study into an empty folder."""

    def run():
        shutil.rmtree(path.parent / "reports", ignore_errors=True)
        process(*COMMAND, "run", path, folder=path.parent)

    path.write_text(text)
    return timed(run, 3)


def vintages():
    with tempfile.TemporaryDirectory() as folder:
        path = bayestx.example("fleet", folder)
        text = path.read_text()
        rest = whole_study(path, text.replace("[model]", "[model]\nvintages = false"))
        added = whole_study(path, text) - rest
        yield within("What vintages and drift add to the fleet study", "The rest of it", added, rest, 0.5)


def upkeep():
    with tempfile.TemporaryDirectory() as folder:
        path = bayestx.example("town", folder)
        text = path.read_text()
        rest = whole_study(path, text.partition('[groups."Main tank".inspection]')[0])
        added = whole_study(path, text) - rest
        yield within("What inspections and spares add to the town's study", "The rest of it", added, rest, 0.25)


def register_study(folder, units, further=""):
    rng = np.random.default_rng(0)
    born = np.datetime64("1970-01-01") + rng.integers(0, 19_000, units).astype("timedelta64[D]")
    entry = np.maximum((np.datetime64("2005-01-01") - born).astype(float), 0)
    failed = born + np.ceil(22_000 * ((entry / 22_000) ** 3 + rng.exponential(size=units)) ** (1 / 3)).astype(
        "timedelta64[D]"
    )
    seen, names = failed <= np.datetime64("2024-12-31"), np.char.add("T-", np.arange(units).astype(str))
    retired = np.where(seen, failed, np.datetime64("NaT"))
    pd.DataFrame({"unit": names, "commissioned": born, "retired": retired}).to_csv(folder / "register.csv", index=False)
    pd.DataFrame({"unit": names[seen], "date": failed[seen]}).to_csv(folder / "log.csv", index=False)
    (folder / "s.toml").write_text(
        'register.file = "register.csv"\nlog = {file = "log.csv", records_begin = 2005-01-01, '
        "records_end = 2024-12-31}\n"
        'model.engine = "exact"\ncosts = {planned = 1, failure = 5}\nforecast.horizon = 5\n' + further
    )
    return process(*COMMAND, "run", "s.toml", folder=folder)


def programme():
    with tempfile.TemporaryDirectory() as folder:
        path = bayestx.example("fleet", folder)
        text = path.read_text()
        rest = whole_study(path, re.sub(r"(?s)\[programme\].*?\n\n", "", text))
        added = whole_study(path, text) - rest
        yield within("What a programme adds for 1,143 parts over ten years", "The rest of that study", added, rest, 1)
        (small, _), (large, memory) = (
            register_study(Path(folder), units, f"programme.budget = {0.03 * units}") for units in (11_700, 117_000)
        )
        found = json.loads(Path(folder, "reports", "s", "results.json").read_text())["programme"]
        *cells, verdict = within(
            f"A programme for {found['groups'][0]['parts']:,} parts, to the report", "A tenth of it", large, small, 12
        )
        yield (
            *cells,
            (
                f"{verdict}; {memory:.2f} GB, under 2: "
                f"{'met' if memory < 2 else 'missed'}; {found['gap']:.1e} from the bound"
            ),
        )


def whole_units():
    from following import TANK, Truth
    from whole_units import records

    truths = {
        TANK: Truth(4, 55, 1000, 4000, 1),
        "Bushing": Truth(3.5, 55, 25, 400, 1),
        "Tap changer": Truth(2.6, 34, 30, 120, 0),
        "Cooler": Truth(2.1, 24, 15, 20, 0),
    }
    register, log, _, _ = records(truths, 1000, np.random.default_rng(0))
    text = (
        'register.file = "register.csv"\nmodel.by = "component"\ncosts.discount_rate = 0.04\n'
        'log = {file = "log.csv", records_begin = 2005-01-01, records_end = 2024-12-31, merge_within = 0}\n'
        + "".join(f'groups."{n}".costs = {{planned = {t.planned}, failure = {t.failure}}}\n' for n, t in truths.items())
        + "[programme]\nbudget = 25000\n"
    )
    with tempfile.TemporaryDirectory() as folder:
        register.to_csv(Path(folder, "register.csv"), index=False)
        log.to_csv(Path(folder, "log.csv"), index=False)
        apart = whole_study(Path(folder, "s.toml"), text)
        text += f'whole_unit = "{TANK}"\nrefurbishment = {{cost = 55, renews = ["Bushing", "Tap changer", "Cooler"]}}'
        whole = whole_study(Path(folder, "s.toml"), text)
        gap = json.loads(Path(folder, "reports", "s", "results.json").read_text())["programme"]["gap"]
        *cells, verdict = within(
            "1,000 whole transformers of four components", "The same by components", whole, apart, 2
        )
        yield *cells, f"{verdict}; {gap:.1e} from the bound"


def lab_sheet(folder, samples):
    rng, gases = (
        np.random.default_rng(0),
        {"h2": 15, "ch4": 8, "c2h6": 6, "c2h4": 8, "c2h2": 0.3, "co": 250, "co2": 2500},
    )
    columns = {gas: (usual * rng.lognormal(0, 0.6, samples)).round() for gas, usual in gases.items()}
    date = np.datetime64("2022-01-01") + np.arange(samples) % 5 * np.timedelta64(170, "D")
    pd.DataFrame({"unit": np.arange(samples) // 5, "date": date} | columns).to_csv(folder / "lab.csv", index=False)
    return process(*COMMAND, "health", "lab.csv", "--json", folder=folder)[0]


def gases():
    with tempfile.TemporaryDirectory() as folder:
        small, large = (lab_sheet(Path(folder), samples) for samples in (10_000, 100_000))
        yield within("`health` on 100,000 samples", "A tenth of them", large, small, 12)


def many_groups(folder, count):
    life = 30 * np.random.default_rng(0).weibull(2.5, 10 * count)
    columns = {"mode": np.repeat(np.arange(count), 10), "time": np.minimum(life, 25), "event": (life < 25).astype(int)}
    pd.DataFrame(columns).to_csv(folder / "modes.csv", index=False)
    return process(*COMMAND, "fit", "modes.csv", "--by", "mode", "--engine", "exact", "--json", folder=folder)


def size():
    for work, run, count in (
        ("A register of {:,} units, to the report", register_study, 1_000_000),
        ("{:,} groups by the exact engine", many_groups, 10_000),
    ):
        with tempfile.TemporaryDirectory() as folder:
            (small, _), (large, memory) = run(Path(folder), count // 10), run(Path(folder), count)
        *cells, verdict = within(work.format(count), "A tenth of it", large, small, 12)
        yield *cells, f"{verdict}; {memory:.2f} GB, under 2: {'met' if memory < 2 else 'missed'}"


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    machine()
    # Sizes go first, since a child's peak memory starts from that of this process.
    parts = {
        part.__name__: part
        for part in (
            size,
            programme,
            whole_units,
            vintages,
            upkeep,
            gases,
            groups,
            peers,
            start,
            laws,
            covariates,
            study,
            life_cycle,
            thermal,
        )
    }
    table(
        ["Work", "Time", "Against", "Its time", "Ratio", "Target"],
        (row for name in sys.argv[1:] or parts for row in parts[name]()),
    )
