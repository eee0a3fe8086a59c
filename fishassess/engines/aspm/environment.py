"""Covariates and mass mortalities acting on an age-structured production model."""

from functools import partial

import numpy as np

from fishassess.common.arrays import Array, Values
from fishassess.common.checks import Check
from fishassess.common.errors import bad_input, spans, suggest
from fishassess.common.text import Text
from fishassess.dynamics import environment as effects
from fishassess.engines.age.population import Drivers
from fishassess.engines.labels import Label
from fishassess.engines.parameters import UNBOUNDED, Parameter
from fishassess.stock.case import Case
from fishassess.stock.models.aspm import AspmSettings, Effect
from fishassess.stock.risk import CovariateFuture, Scenario


class Driver:
    """One covariate's effect. `history` runs over the model's years and one more, already lagged."""

    def __init__(self, case: Case, target: str, effect: Effect, settings: AspmSettings) -> None:
        self.case, self.target, self.effect = case, target, effect
        self._path = ("environment", target)
        if effect.covariate not in case.stock.covariates:
            fix = (
                suggest(effect.covariate, case.stock.covariates)
                if case.stock.covariates
                else Text("Add it to `covariates`.", "Agréguela en `covariates`.")
            )
            raise case.error(
                Text("there is no covariate '{name}'", "no existe la covariable '{name}'", name=effect.covariate),
                fix,
                *self._path,
                "covariate",
            )
        self.series = case.stock.covariates[effect.covariate]
        past = self.series.array(case.years - effect.lag)
        if np.isnan(past).any():
            cause = Text(
                "model '{name}' needs a value for {years}",
                "el modelo '{name}' necesita un valor para {years}",
                name=case.name,
                years=spans((case.years - effect.lag)[np.isnan(past)]),
            )
            raise bad_input(
                cause,
                Text("Fill these years, or narrow the model's.", "Complete estos años, o acote los del modelo."),
                "covariates",
                effect.covariate,
            )
        if np.ptp(past) == 0:
            raise bad_input(
                Text("the covariate never changes", "la covariable nunca cambia"),
                Text("Remove its effect.", "Quite su efecto."),
                "covariates",
                effect.covariate,
            )
        self.mean, self._sd = float(past.mean()), float(past.std())
        self.history = np.append(
            past, np.nan_to_num(self.series.array([case.years[-1] + 1 - effect.lag]), nan=self.mean)
        )
        self._divisor = self.mean if effect.divisor is None else effect.divisor
        gamma = settings.parameters.get(f"{target}_gamma")
        self._whole_power = gamma is not None and gamma.fixed is not None and gamma.fixed >= 0 and gamma.fixed % 1 == 0
        self._require_base(self.history, np.append(case.years, case.years[-1] + 1) - effect.lag)

    def _require_base(self, values: Array, years: Array) -> None:
        if self.effect.form != "power":
            return
        if abs(self._divisor) < 1e-9 * self._sd:
            raise self.case.error(
                Text("the power form would divide by zero", "la forma potencial dividiría por cero"),
                Text("State a `divisor`.", "Indique un `divisor`."),
                *self._path,
            )
        unraisable = np.atleast_2d((values / self._divisor <= 0).T).any(axis=0)
        if unraisable.any() and not self._whole_power:
            cause = Text(
                "the power form cannot raise {name} / {divisor}, which is not above zero in {years}",
                "la forma potencial no puede elevar {name} / {divisor}, que no es mayor que cero en {years}",
                name=self.effect.covariate,
                divisor=f"{self._divisor:.4g}",
                years=spans(years[unraisable]),
            )
            fix = Text(
                "Use `form: logit` or `log_linear`, a covariate that stays positive, or a whole fixed {target}_gamma.",
                "Use `form: logit` o `log_linear`, una covariable siempre positiva, o un {target}_gamma fijo y entero.",
                target=self.target,
            )
            raise self.case.error(cause, fix, *self._path)

    @property
    def parameters(self) -> list[Parameter]:
        name = self.target
        if self.effect.form != "power":
            return [Parameter(f"{name}_effect", -3 / self._sd, 3 / self._sd, domain=UNBOUNDED, step=1 / self._sd)]
        if name == "recruitment":
            # The factor is scaled to 1 at the mean, which leaves α and β only their ratio to tell.
            shape = [
                Parameter(f"{name}_alpha", -2, 2, 0.0, UNBOUNDED),
                Parameter(f"{name}_beta", -2, 2, 1.0, UNBOUNDED),
            ]
        else:
            reach = 1 / float(np.abs(self.history / self._divisor).max())
            shape = [
                Parameter(f"{name}_alpha", -1, 1, domain=UNBOUNDED),
                Parameter(f"{name}_beta", -2 * reach, 2 * reach, domain=UNBOUNDED, step=reach),
            ]
        return [*shape, Parameter(f"{name}_gamma", 0 if self._whole_power else -10, 10, domain=UNBOUNDED)]

    def power(self, covariate: Values, values: dict[str, Array]) -> Array:
        alpha, beta, gamma = (values[f"{self.target}_{name}"] for name in ("alpha", "beta", "gamma"))
        return effects.power_response(covariate / self._divisor, alpha, beta, gamma)

    def mortality(self, usual: Array, covariate: Values, values: dict[str, Array]) -> Array:
        """M at age, (sets, ages). The power form sets survival outright, the same at every age."""
        if self.effect.form == "power":
            return effects.mortality_of(self.power(covariate, values))[:, None] * np.ones(usual.shape[-1])
        respond = effects.logit_mortality if self.effect.form == "logit" else effects.log_linear_mortality
        return respond(usual, values["survival_effect"][:, None], np.asarray(covariate - self.mean)[..., None])

    def recruitment_factor(self, covariate: Values, values: dict[str, Array]) -> Array:
        if self.effect.form == "power":
            return np.maximum(self.power(covariate, values) / self.power(self.mean, values), 0)
        return effects.recruitment_factor(self.effect.form, values["recruitment_effect"], covariate - self.mean)

    def future(self, stated: CovariateFuture, steps: int, count: int, generator: np.random.Generator) -> Array:
        """Shape (steps, count). Observed values stand; later ones are as stated, and by default the mean."""
        years = self.case.years[-1] + 1 + np.arange(steps) - self.effect.lag
        values = np.full((steps, count), self.mean)
        if stated.resample:
            values = generator.choice(self.history[:-1], (steps, count))
        elif stated.values is not None:
            known = stated.values.years
            values[:] = stated.values.array(np.clip(years, known[0], known[-1]) if known else years)[:, None]
            if np.isnan(values).any():
                raise bad_input(
                    Text("the future covariate skips a year", "la covariable futura saltea un año"),
                    Text("Give every year.", "Indique todos los años."),
                    "risk",
                    "covariates",
                )
        observed = self.series.array(years)[:, None]
        values = np.where(np.isnan(observed), values + stated.shift, observed)
        self._require_base(values, years)
        return values


class Surroundings:
    """Everything outside the stock that changes its survival or recruitment."""

    def __init__(self, case: Case, settings: AspmSettings) -> None:
        stated = dict(settings.environment or ())
        self.survival, self.recruitment = (
            Driver(case, target, stated[target], settings) if stated.get(target) else None
            for target in ("survival", "recruitment")
        )
        self.drivers = [driver for driver in (self.survival, self.recruitment) if driver is not None]
        self._first_year, self._kills = int(case.years[0]), settings.mass_mortality
        self.acts_on_survival = bool(self.survival or self._kills)

    @property
    def parameters(self) -> list[Parameter]:
        return [parameter for driver in self.drivers for parameter in driver.parameters]

    @property
    def labels(self) -> dict[str, Label]:
        words = {"survival": Text("Survival", "Supervivencia"), "recruitment": Text("Recruitment", "Reclutamiento")}
        symbols = {"effect": Text("effect", "efecto"), "alpha": "α", "beta": "β", "gamma": "γ"}
        return {
            f"{driver.target}_{kind}": Label(
                Text(
                    "{target}: {symbol} of {name}",
                    "{target}: {symbol} de {name}",
                    target=words[driver.target],
                    symbol=symbol,
                    name=driver.effect.covariate,
                )
            )
            for driver in self.drivers
            for kind, symbol in symbols.items()
        }

    def usual_mortality(self, stated: Array, values: dict[str, Array]) -> Array:
        """M with the covariate at its mean, as in the unfished state and the reference points."""
        return self.survival.mortality(stated, self.survival.mean, values) if self.survival else stated

    def mortality(self, stated: Array, row: int, values: dict[str, Array]) -> Array:
        mortality = self.survival.mortality(stated, self.survival.history[row], values) if self.survival else stated
        killed = self._kills.get(self._first_year + row)
        return mortality + effects.mass_mortality(killed) if killed else mortality

    def recruitment_factor(self, row: int, values: dict[str, Array]) -> Values:
        return self.recruitment.recruitment_factor(self.recruitment.history[row], values) if self.recruitment else 1.0

    def checks(self, values: dict[str, Array]) -> list[Check]:
        if self.survival is None or self.survival.effect.form != "power":
            return []
        survival = self.survival.power(self.survival.history[:-1], values)
        outside = np.flatnonzero((survival < effects.SURVIVAL_RANGE[0]) | (survival > effects.SURVIVAL_RANGE[1]))
        finding = Text(
            "The power form puts survival outside 0 to 1 in {years}; it was held at the edge.",
            "La forma potencial da una supervivencia fuera de 0 a 1 en {years}; se la mantuvo en el límite.",
            years=spans(self._first_year + outside),
        )
        return (
            [Check("survival_out_of_range", "unreliable", finding, Text("Use `form: logit`.", "Use `form: logit`."))]
            if len(outside)
            else []
        )

    def _future_mortality(
        self, stated: Array, values: dict[str, Array], paths: dict[str, Array], killed: list[float], step: int
    ) -> Array:
        usual = self.survival.mortality(stated, paths["survival"][step], values) if self.survival else stated
        return usual + effects.mass_mortality(killed[step])

    def projected(
        self, stated: Array, values: dict[str, Array], scenario: Scenario, years: range, generator: np.random.Generator
    ) -> Drivers:
        """`stated` is the biology's M at age."""
        futures, count = scenario.covariates or {}, len(next(iter(values.values())))
        for driver in self.drivers:
            for name in futures.keys() - driver.case.stock.covariates.keys():
                raise bad_input(
                    Text("there is no covariate '{name}'", "no existe la covariable '{name}'", name=name),
                    suggest(name, driver.case.stock.covariates),
                    "risk",
                    "covariates",
                )
        # One seed for both, so that a covariate that drives survival and recruitment resamples the same years.
        seed = generator.integers(2**63)
        paths = {
            driver.target: driver.future(
                futures.get(driver.effect.covariate, CovariateFuture()), len(years), count, np.random.default_rng(seed)
            )
            for driver in self.drivers
        }
        kills = self._kills | (scenario.mass_mortality or {})
        killed = [kills.get(year, 0.0) for year in years]
        mortality = partial(self._future_mortality, stated, values, paths, killed)
        factors = self.recruitment.recruitment_factor(paths["recruitment"], values) if self.recruitment else 1.0
        return Drivers(mortality if self.survival or kills else None, factors)
