"""What a program can rely on: public names, arguments, flags, study keys and JSON key paths, each as a line of text.

To pin a release, run this file with that release first on the path: python tests/surface.py COMMIT
"""

import contextlib
import inspect
import io
import json
import shlex
import sys
import tempfile
from pathlib import Path

import typer

import bayestx
from bayestx.cli.commands import app
from bayestx.study.loading import keys_of
from bayestx.study.schema import Study

FOLDER = Path(__file__).parent / "stored" / "release"
_QUICK = "--engine exact --draws 400"

COMMANDS = {
    **{path.stem: f"run {path.name}" for path in sorted(FOLDER.glob("*.toml"))},
    "check": "check fleet.toml",
    "fit": f"fit intervals.csv --prior shape=3 {_QUICK}",
    "plan": f"plan lives.csv --cost-planned 1 --cost-failure 5 --min-reliability 0.9 {_QUICK}",
    "no plan": f"plan lives.csv --cost-planned 5 --cost-failure 1 {_QUICK}",
    "forecast": f"forecast history.csv --horizon 3 --cost-planned 1 --cost-failure 5 --lead-time 1 {_QUICK}",
    "health": "health lab.csv",
    "weibull3": "fit lives.csv --model weibull3 --draws 1000",
    "kijima2": "plan history.csv --model kijima2 --cost-planned 1 --cost-failure 5 --draws 1000",
    "pooled": "fit lives.csv --by part --pool --draws 1000",
    "auto": "plan lives.csv --model auto --cost-planned 1 --cost-failure 4:6 --draws 400",
    "modes": f"fit lives.csv --modes part {_QUICK}",
    "covariates": "plan lives.csv --covariate part --cost-planned 1 --cost-failure 5 --draws 400",
    "gases": "health gases.csv",
}


def _arguments(name, function):
    for place, argument in enumerate(inspect.signature(function).parameters.values()):
        where = f"at {place}" if argument.kind is argument.POSITIONAL_OR_KEYWORD else argument.kind.description
        default = "required" if argument.default is argument.empty else f"= {argument.default!r}"
        yield f"{name}({argument.name}) {where} {default}"


def python_surface():
    for name in bayestx.__all__:
        yield name
        public = getattr(bayestx, name)
        if inspect.isfunction(public) or public is bayestx.Prior:
            yield from _arguments(name, public)
        for attribute in dir(public) if inspect.isclass(public) and not issubclass(public, Exception) else ():
            if not attribute.startswith("_"):
                yield f"{name}.{attribute}"
                if inspect.isfunction(method := getattr(public, attribute)) and "bayestx" in method.__module__:
                    yield from _arguments(f"{name}.{attribute}", method)


def command_surface():
    root = typer.main.get_command(app)
    for name, command in {"bayestx": root, **root.commands}.items():
        for place, parameter in enumerate(command.params):
            default = "required" if parameter.required else f"= {parameter.default!r}".replace("Windows", "Posix")
            for flag in (*parameter.opts, *parameter.secondary_opts):
                yield f"{name} {flag if flag.startswith('-') else f'argument {place}'} {default}"


def study_surface(section=Study, prefix=""):
    for name, inner in keys_of(section).items():
        yield prefix + name
        yield from study_surface(inner, f"{prefix}{name}.") if inner else ()


def key_paths(value, prefix=""):
    if isinstance(value, dict):
        for key, item in value.items():
            yield f"{prefix}.{key}"
            yield from key_paths(item, f"{prefix}.{key}")
    elif isinstance(value, list):
        for item in value:
            yield from key_paths(item, f"{prefix}[]")


def output_of(name):
    arguments, printed = [*shlex.split(COMMANDS[name]), "--json"], io.StringIO()
    with tempfile.TemporaryDirectory() as out, contextlib.chdir(FOLDER), contextlib.redirect_stdout(printed):
        app([*arguments, "--out", out] if arguments[0] == "run" else arguments, standalone_mode=False)
    return json.loads(printed.getvalue())


SURFACES = {"python": python_surface, "commands": command_surface, "study": study_surface}

if __name__ == "__main__":
    lines = {name: surface() for name, surface in SURFACES.items()}
    lines |= {name: key_paths(output_of(name)) for name in COMMANDS}
    pinned = {name: sorted(set(items)) for name, items in lines.items()}
    (FOLDER / f"surface-{sys.argv[1]}.json").write_text(json.dumps(pinned, indent=0) + "\n")
