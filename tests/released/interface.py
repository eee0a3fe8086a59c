"""The public interface as plain data. Run against a release, it prints that release's `interface.json`."""

import dataclasses
import inspect
import json
from pathlib import Path

import typer

import fishassess
from fishassess.cli.main import app


def arguments(function):
    """Each as [name, kind, default]; the default is None for a required one."""
    return [
        [each.name, each.kind.name, None if each.default is each.empty else repr(each.default)]
        for each in inspect.signature(function).parameters.values()
    ]


def members(kind):
    fields = [field.name for field in dataclasses.fields(kind)] if dataclasses.is_dataclass(kind) else []
    own = [name for base in kind.__mro__ if base.__module__.startswith("fishassess") for name in vars(base)]
    names = {*fields, *getattr(kind, "model_fields", ()), *own}
    return sorted(name for name in names if not name.startswith(("_", "model_config", "model_post_init")))


def returned_classes():
    """Those that a program meets in results, without importing them by name."""
    results = fishassess.assess(
        Path(__file__).parent / "stocks/production.yaml",
        steps=[fishassess.risk],
        config=fishassess.Profile(replicates=20),
    )
    model = next(iter(results.models.values()))
    advice, fit = model.advice, model.fit
    try:
        fishassess.stock_from({})
    except fishassess.InputError as error:
        problem = error.problems[0]
    return {
        "a model's results": model,
        "a recommendation": advice.advice[0],
        "an option": advice.options[0],
        "a future": advice.options[0].future,
        "a check": advice.checks[0],
        "draws": fit.draws,
        "replicates": fit.replicates,
        "a problem": problem,
    }


def flags(command, name="fishassess"):
    found = {name: sorted(flag for each in command.params for flag in (*each.opts, *each.secondary_opts))}
    for child, below in getattr(command, "commands", {}).items():
        found |= flags(below, f"{name} {child}")
    return found


def interface():
    public = {name: getattr(fishassess, name) for name in fishassess.__all__}
    classes = {name: each for name, each in public.items() if inspect.isclass(each)}
    callables = {name: each for name, each in public.items() if name not in classes or dataclasses.is_dataclass(each)}
    return {
        "arguments": {name: arguments(each) for name, each in callables.items()},
        "members": {name: members(each) for name, each in classes.items()}
        | {name: members(type(each)) for name, each in returned_classes().items()},
        "flags": flags(typer.main.get_command(app)),
    }


if __name__ == "__main__":
    print(json.dumps(interface(), indent=1))
