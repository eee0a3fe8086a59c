"""Fit a model, and analyse its risk."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from numbers import Real
from os import PathLike
from pathlib import Path
from typing import Any

from fishassess.advice.outcomes import Advice
from fishassess.advice.risk import assess_risk
from fishassess.analysis.fit import Fit, fit_case
from fishassess.api.arguments import A_NAME, as_list, as_names, as_plain, is_path, required, wrong_kind
from fishassess.api.notebook import Notebook
from fishassess.common.errors import InputError, bad_input
from fishassess.common.text import Text
from fishassess.stock.case import Case
from fishassess.stock.risk import Control, Criterion, Risk
from fishassess.stock.run import Profile, Run, load_profile
from fishassess.stock.schema import Stock, load_stock

StockSource = Stock | str | Path
ProfileSource = Profile | str | Path | None
Amounts = str | float | Sequence[str | float] | None


def as_stock(source: StockSource) -> Stock:
    if isinstance(source, Stock):
        return source
    if not is_path(source):
        wanted = Text(
            "the path of a stock file, or a Stock: from `load_stock`, `stock_from` for a dict, or `fit.stock`",
            "la ruta de un archivo de stock, o un Stock: de `load_stock`, `stock_from` para un dict, o `fit.stock`",
        )
        raise wrong_kind("stock", source, wanted)
    return load_stock(source)


def profile_of(config: ProfileSource = None, **arguments: Any) -> Profile:
    """A run profile, overridden by each argument that is not None."""
    if not (config is None or isinstance(config, Profile) or is_path(config)):
        raise wrong_kind("config", config, Text("a Profile, or the path of one", "un Profile, o la ruta de uno"))
    profile = config if isinstance(config, Profile) else Profile() if config is None else load_profile(config)
    return profile.overridden(Profile.read(as_plain(arguments)))


def run_of(stock: Stock, profile: Profile) -> Run:
    """The stock file's run settings under those of the profile."""
    return (stock.run or Run()).overridden(profile)


def case_of(stock: Stock, model: str | None) -> Case:
    """The named model, by default the first."""
    return Case(stock, next(iter(stock.models)) if model is None else required("model", model, str, A_NAME))


def fit(
    stock: StockSource,
    model: str | None = None,
    *,
    replicates: int | None = None,
    seed: int | None = None,
    config: ProfileSource = None,
) -> Fit:
    """Fit one model of a stock, by default its first.

    Arguments override the run profile in `config`, which overrides the stock file.
    Raises InputError for bad input, and FitError if the model cannot be fitted.
    """
    stock, profile = as_stock(stock), profile_of(config, replicates=replicates, seed=seed)
    return replace(fit_case(case_of(stock, model), run_of(stock, profile)), presenter=Notebook(profile.lang))


def risk(
    subject: Fit | StockSource | Sequence[tuple[Fit, float]],
    target: Amounts = None,
    *,
    model: str | None = None,
    max_risk: float | None = None,
    horizon: int | Sequence[int] | None = None,
    criterion: Criterion | None = None,
    control: Control | None = None,
    catch: Amounts = None,
    f: Amounts = None,
    f_multiplier: float | Sequence[float] | None = None,
    options: Sequence[Mapping[str, Any]] | None = None,
    scenario: str | Sequence[str] | None = None,
    simulations: int | None = None,
    replicates: int | None = None,
    seed: int | None = None,
    config: ProfileSource = None,
) -> Advice:
    """Project a fit under each option, and solve for the CBA of each scenario, target and horizon.

    `subject` is a fit; a stock, which is fitted first; or pairs of fit and weight, whose simulations are pooled.
    The other arguments are the keys of the stock file's `risk` block, and override it.
    """
    stated = {
        "target": target,
        "max_risk": max_risk,
        "horizon": horizon,
        "criterion": criterion,
        "control": control,
        "catch": catch,
        "f": f,
        "f_multiplier": f_multiplier,
        "options": options,
        "simulations": simulations,
    }
    profile = profile_of(config, replicates=replicates, seed=seed)
    overrides = (profile.risk or Risk()).overridden(Risk.read(as_plain(stated)))
    names = as_names("scenario", scenario)
    if isinstance(subject, Stock | str | PathLike):
        members = [(fit(subject, model, config=profile), 1.0)]
    elif model is not None or replicates is not None:
        cause = Text(
            "`model` and `replicates` cannot change a fit that is already made",
            "`model` y `replicates` no pueden cambiar un ajuste ya hecho",
        )
        raise bad_input(cause, Text("Pass the stock instead.", "Pase el stock en su lugar."))
    else:
        members = _pool([(subject, 1.0)] if isinstance(subject, Fit) else _pairs(subject), seed)
    try:
        return assess_risk(members, overrides, names)
    except InputError as error:
        # A value that came as an argument has no line in the stock file.
        is_argument = any(set(problem.path[1:2]) & overrides.model_fields_set for problem in error.problems)
        raise (error if is_argument else members[0][0].stock.origin.locate(error)) from None


def _pairs(subject: object) -> list[tuple[Fit, float]]:
    wanted = Text(
        "a fit, a stock, or pairs like [(fit, 2), (other, 1)]",
        "un ajuste, un stock, o pares como [(fit, 2), (other, 1)]",
    )
    pairs = as_list("subject", subject, wanted)
    for pair in pairs:
        if not (isinstance(pair, tuple | list) and len(pair) == 2):
            raise wrong_kind("subject", subject if isinstance(subject, Mapping) else pair, wanted)
        for part, kind in zip(pair, (Fit, Real), strict=True):
            if not isinstance(part, kind):
                raise wrong_kind("subject", part, wanted)
    return [(each, float(weight)) for each, weight in pairs]


def _pool(members: Sequence[tuple[Fit, float]], seed: int | None) -> list[tuple[Fit, float]]:
    if not members or not all(0 < weight < math.inf for _, weight in members):
        cause = Text("each pooled model needs a weight above zero", "cada modelo combinado requiere un peso positivo")
        raise bad_input(cause, Text("Write it like schaefer=2.", "Escríbalo como schaefer=2."))
    if len({(each.model.years[-1], each.stock.units.catch) for each, _ in members}) > 1:
        cause = Text(
            "pooled models must end in the same year and share a unit",
            "los modelos combinados deben terminar el mismo año y usar la misma unidad",
        )
        raise bad_input(cause, Text("Give them the same `years`.", "Asígneles los mismos `years`."))
    reseeded, total = Run.read({"seed": as_plain(seed)}), math.fsum(weight for _, weight in members)
    return [(replace(each, run=each.run.overridden(reseeded)), weight / total) for each, weight in members]
