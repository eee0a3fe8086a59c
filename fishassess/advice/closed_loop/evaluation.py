"""Tunes each procedure on the reference set, then runs all of them on every operating model on fresh random numbers."""

import pickle
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from fishassess.advice.closed_loop.contenders import Contender
from fishassess.advice.closed_loop.jobs import Job, Runner
from fishassess.advice.closed_loop.loop import Paths
from fishassess.advice.closed_loop.operating import OperatingModel
from fishassess.advice.closed_loop.performance import Performance, Truths
from fishassess.advice.closed_loop.sampling import Simulations
from fishassess.advice.closed_loop.strategies import RefitStrategy
from fishassess.advice.closed_loop.study import ASSUMPTION_KEYS, Study
from fishassess.advice.closed_loop.tuning import Tuned, tune
from fishassess.advice.outcomes import Recommendation
from fishassess.advice.risk import assess_risk
from fishassess.common import limits
from fishassess.common.errors import bad_input
from fishassess.common.text import Text
from fishassess.stock.risk import Risk

_SECONDS_A_YEAR, _SECONDS_A_REFIT = 0.001, 0.1


@dataclass(frozen=True)
class Trial:
    """One procedure, at its tuned level if it has one: on the reference set, and on each operating model."""

    contender: Contender
    tuned: Tuned | None
    pooled: Performance
    by_model: dict[str, Performance]

    @property
    def name(self) -> str:
        return self.contender.name


@dataclass(frozen=True)
class Evaluation:
    """`cba` answers the same question for the main operating model, without feedback; None past one interim year."""

    study: Study
    trials: list[Trial]
    cba: Recommendation | None


@dataclass
class _Bench:
    study: Study
    runner: Runner
    _worlds: dict[tuple[str, bool], list[bytes]] = field(default_factory=dict)

    def paths(
        self, contenders: Sequence[Contender], models: Sequence[OperatingModel], task: Text
    ) -> list[dict[str, Paths]]:
        """For each contender, its paths by operating model."""
        grid = [[self._jobs(contender, model) for model in models] for contender in contenders]
        found = iter(self.runner([job for row in grid for jobs in row for job in jobs], task))
        return [
            {model.name: Paths.joined([next(found) for _ in jobs]) for model, jobs in zip(models, row, strict=True)}
            for row in grid
        ]

    def _jobs(self, contender: Contender, model: OperatingModel) -> list[Job]:
        if (model.name, model.for_tuning) not in self._worlds:
            self._worlds[model.name, model.for_tuning] = [pickle.dumps(world) for world in model.worlds()]
        strategy = contender.strategies[model.name]
        procedure = pickle.dumps((strategy, self.study.timetable._replace(interval=contender.interval)))
        seconds = len(model.years) * (_SECONDS_A_REFIT if isinstance(strategy, RefitStrategy) else _SECONDS_A_YEAR)
        return [Job(world, procedure, seconds) for world in self._worlds[model.name, model.for_tuning]]

    def performance(self, paths: dict[str, Paths], models: Sequence[OperatingModel]) -> Performance:
        """Simulations with the same number share their random numbers across models, and so are one unit."""
        study, count = self.study, models[0].simulations
        distinct = min((len(model.draws) for model in models if len(model.draws) > 1), default=count)
        weights = np.repeat([model.weight or 1.0 for model in models], count)
        return Performance(
            Paths.joined([paths[model.name] for model in models]),
            Truths.joined([model.truths(study.target) for model in models]),
            Simulations(weights, np.tile(np.arange(count) % distinct, len(models))),
            study.years,
            study.timetable,
            study.goal,
        )

    def tuned(self, contender: Contender) -> Tuned:
        models = [replace(model, for_tuning=True) for model in self.study.reference_set]
        task = Text("Tuning {name}", "Calibrando {name}", name=contender.name)

        def performance_at(level: float) -> Performance:
            return self.performance(self.paths([contender.at(level)], models, task)[0], models)

        # With no catch stated or taken so far, the scan is laid out around a tenth of the stock.
        size = float(self.study.main.point.series[self.study.main.model.status_series].values[0, -1])
        usual = (self.study.timetable.last_quota or 0.1 * size) if contender.settings.catch else 1.0
        return tune(performance_at, contender.strategy.level, usual)


def evaluate(study: Study, contenders: list[Contender], runner: Runner) -> Evaluation:
    _require_room(study, len(contenders))
    for model in study.operating_models:
        # A target or scenario that a model cannot take is refused before any long work.
        model.truths(study.target)
        model.model.population(model.point, model.conditions, len(model.years), np.random.default_rng(0))
    bench = _Bench(study, runner)
    tuned = {each.name: bench.tuned(each) for each in contenders if each.settings.tune}
    final = [each.at(found.level) if (found := tuned.get(each.follows or each.name)) else each for each in contenders]
    trials = []
    everything = bench.paths(final, study.operating_models, Text("Closed loop", "Ciclo cerrado"))
    for contender, paths in zip(final, everything, strict=True):
        by_model = {model.name: bench.performance(paths, [model]) for model in study.operating_models}
        several = len(study.reference_set) > 1
        pooled = bench.performance(paths, study.reference_set) if several else by_model[study.main.name]
        trials.append(Trial(contender, tuned.get(contender.name), pooled, by_model))
    return Evaluation(study, trials, _cba(study))


def _require_room(study: Study, procedures: int) -> None:
    if study.main.simulations * len(study.years) * len(study.operating_models) * procedures > limits.SIMULATED_YEARS:
        cause = Text(
            "simulations × years × operating models × procedures pass the limit of {limit}",
            "simulaciones × años × modelos operativos × procedimientos supera el límite de {limit}",
            limit=float(limits.SIMULATED_YEARS),
        )
        fix = Text("Use fewer simulations, or run the procedures apart.", "Use menos simulaciones o procedimientos.")
        raise bad_input(cause, fix, "mse", "simulations")


def _cba(study: Study) -> Recommendation | None:
    main, timetable = study.main, study.timetable
    if timetable.data_lag > 2:
        return None
    question = {
        "target": study.target,
        "horizon": int(study.years[-1]),
        "max_risk": study.goal.max_risk,
        "criterion": study.goal.criterion,
        "simulations": main.simulations,
        "catch": 0,
        "scenarios": {},
        "interim": {"catch": timetable.interim_quota},
    }
    assumptions = {key: getattr(main.conditions, key) for key in main.conditions.model_fields_set & ASSUMPTION_KEYS}
    overrides = Risk.read(question).model_copy(
        update=assumptions | ({"interim": None} if timetable.data_lag == 1 else {})
    )
    return assess_risk([(main.fit, 1.0)], overrides).advice[0]
