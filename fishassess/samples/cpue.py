"""An abundance index from trips: a linear model of log CPUE and its least-squares means by year.

The method is that of Gutiérrez & Defeo (eds.) 2013 for pescadilla, section 2.1.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import fdtrc, stdtrit

from fishassess.common.arrays import Array, Integers
from fishassess.common.errors import FitError, Problem, raise_if_any, spans
from fishassess.common.text import Text, joined
from fishassess.numerics.factorial import FactorialFit, TermBlock, blocks_of, fit_factorial
from fishassess.reading.decoding import file_error
from fishassess.samples.cpue_formula import Term, term_name
from fishassess.samples.trips import Trips

MOST_CELLS = 3_000
_MOST_COMBINATIONS = 10_000_000
_CELLS_SHOWN = 12


@dataclass(frozen=True)
class AnovaRow:
    """All but `term` are None where empty cells leave the term without a type III test."""

    term: str
    df: int | None = None
    ss: float | None = None
    F: float | None = None
    p: float | None = None


@dataclass(frozen=True)
class YearIndex:
    """One entry a year. `mean` and `mean_se` are on the scale of the response; the rest describe the index."""

    value: Array
    log_se: Array
    cv: Array
    lower: Array
    upper: Array
    mean: Array
    mean_se: Array
    nominal: Array
    trips: Integers


@dataclass(frozen=True)
class Standardisation:
    """`reach` is the number of standard errors from an estimate to each end of its interval."""

    trips: Trips
    fit: FactorialFit
    index: YearIndex
    anova: list[AnovaRow]
    empty_cells: dict[str, list[str]]
    interval: float
    reach: float

    @property
    def slopes(self) -> dict[str, dict[str, float]]:
        """The change in the response for one unit of each covariate, averaged over the levels it interacts with.

        With powers of a covariate x, these are the coefficients of (x − mean)^power.
        """
        found = {}
        for number, (variable, *others) in enumerate(self.trips.formula.terms, 1):
            if not others and variable.base in self.trips.covariates and not self.fit.is_aliased(number):
                at, scale = (
                    self.fit.spans[number].start,
                    float(self.trips.covariates[variable.base].std()) ** variable.power,
                )
                error = math.sqrt(self.fit.variance * self.fit.inverse[at, at])
                found[str(variable)] = {"value": float(self.fit.coefficients[at]) / scale, "se": error / scale}
        return found

    @property
    def summary(self) -> dict[str, float]:
        """The likelihood is the normal density of the response, with all constants."""
        fit, count = self.fit, len(self.fit.residuals)
        unexplained = fit.residual_ss / (count * float(self.trips.response.var()))
        nll = count / 2 * (math.log(2 * math.pi * fit.residual_ss / count) + 1)
        return {
            "trips": count,
            "coefficients": fit.rank,
            "residual_df": fit.residual_df,
            "residual_ss": fit.residual_ss,
            "residual_sd": math.sqrt(fit.variance),
            "r_squared": 1 - unexplained,
            "adjusted_r_squared": 1 - unexplained * (count - 1) / fit.residual_df,
            "nll": nll,
            "aic": 2 * nll + 2 * (fit.rank + 1),
        }


def standardise(trips: Trips, interval: float, skip_empty_cells: bool) -> Standardisation:
    _refuse_large_models(trips)
    terms = trips.formula.terms
    blocks = blocks_of(
        [[str(variable) for variable in term] for term in terms],
        {str(variable): factor.codes for variable, factor in trips.factors.items()},
        {str(variable): values for variable, values in trips.covariates.items()},
        {str(each): (str(each.base), each.power) for term in terms for each in term if each.power > 1},
    )
    empty = {
        term_name(term): _empty_cells(trips, term, block)
        for term, block in zip(terms, blocks[1:], strict=True)
        if not block.counts.all()
    }
    _refuse_empty_cells(trips, blocks, empty, skip_empty_cells)
    fit = fit_factorial(blocks, trips.response)
    if fit.residual_df == 0 or fit.variance < 1e-20:
        raise FitError(
            Text(
                "the model fits every trip exactly, so no error can be estimated. Use fewer terms or more trips.",
                "el modelo ajusta cada viaje sin error, y no se lo puede estimar. Use menos términos o más viajes.",
            )
        )
    mean, mean_se = fit.marginal_means([str(trips.formula.year)])
    if np.isnan(mean).any() or (fit.null.size and not empty):
        aliased = [term_name(term) for number, term in enumerate(terms, 1) if fit.is_aliased(number)]
        cause = Text(
            "the trips cannot tell apart the effects of {terms}",
            "los viajes no permiten separar los efectos de {terms}",
            terms=aliased,
        )
        if np.isnan(mean).any():
            years = spans(trips.years[np.isnan(mean)])
            cause = joined(
                ", ", cause, Text("so there is no index for {years}", "así que no hay índice para {years}", years=years)
            )
        fix = Text(
            "Remove one of these terms, or merge levels so that each occurs with several levels of the others.",
            "Quite uno de estos términos, o agrupe niveles para que cada uno aparezca con varios niveles de los demás.",
        )
        raise file_error(trips.path, cause, fix)
    reach = float(stdtrit(fit.residual_df, (1 + interval) / 2))
    anova = [_anova_row(fit, terms, number) for number in range(len(terms))]
    return Standardisation(trips, fit, _index(trips, mean, mean_se, reach), anova, empty, interval, reach)


def some_cells(cells: list[str]) -> str:
    return "; ".join(cells[:_CELLS_SHOWN]) + ("; …" if len(cells) > _CELLS_SHOWN else "")


def _refuse_large_models(trips: Trips) -> None:
    sizes = {
        term: math.prod(len(trips.factors[variable].levels) for variable in term if variable in trips.factors)
        for term in trips.formula.terms
    }
    if (total := sum(sizes.values())) > MOST_CELLS:
        largest = max(sizes, key=sizes.__getitem__)
        cause = Text(
            "the terms have {total} cells in all, past the limit of {most}",
            "los términos suman {total} celdas, más que el límite de {most}",
            total=float(total),
            most=float(MOST_CELLS),
        )
        fix = Text(
            "Remove {term}, which has {size}, or mark continuous columns with number(...).",
            "Quite {term}, que tiene {size}, o marque las columnas continuas con number(...).",
            term=term_name(largest),
            size=float(sizes[largest]),
        )
        raise file_error(trips.path, cause, fix)


def _empty_cells(trips: Trips, term: Term, block: TermBlock) -> list[str]:
    factors = [variable for variable in term if variable in trips.factors]
    return [
        ", ".join(
            f"{variable} {trips.factors[variable].levels[at]}" for variable, at in zip(factors, cell, strict=True)
        )
        for cell in np.argwhere(block.counts == 0)
    ]


def _refuse_empty_cells(trips: Trips, blocks: list[TermBlock], empty: dict[str, list[str]], skip: bool) -> None:
    fix = Text(
        "Merge levels, remove the term, or average over the cells that have trips with --skip-empty-cells.",
        "Agrupe niveles, quite el término, o promedie las celdas que tienen viajes con --skip-empty-cells.",
    )
    if not skip:
        raise_if_any(
            Problem(
                Text(
                    "{term} has no trips in {count} of its cells: {cells}",
                    "{term} no tiene viajes en {count} de sus celdas: {cells}",
                    term=name,
                    count=len(cells),
                    cells=some_cells(cells),
                ),
                fix,
                file=str(trips.path),
            )
            for name, cells in empty.items()
        )
    gapped = {
        pair for block in blocks if not block.counts.all() for pair in zip(block.factors, block.shape, strict=True)
    }
    if math.prod(size for _, size in gapped) > _MOST_COMBINATIONS:
        cause = Text(
            "the factors with empty cells have more than the limit of {most} combinations",
            "los factores con celdas vacías superan el límite de {most} combinaciones",
            most=float(_MOST_COMBINATIONS),
        )
        raise file_error(trips.path, cause, Text("Use fewer interactions.", "Use menos interacciones."))


def _anova_row(fit: FactorialFit, terms: list[Term], number: int) -> AnovaRow:
    term = terms[number]
    df, ss = fit.type_three(number + 1)
    # What is left of such a test would depend on which cells happen to be empty.
    if df == 0 or (fit.is_aliased(number + 1) and any(set(term) < set(other) for other in terms)):
        return AnovaRow(term_name(term))
    ratio = ss / df / fit.variance
    return AnovaRow(term_name(term), df, ss, ratio, float(fdtrc(df, fit.residual_df, ratio)))


def _index(trips: Trips, mean: Array, mean_se: Array, reach: float) -> YearIndex:
    """exp(mean) − c, without a bias correction, which would multiply every year alike when c is 0.

    The standard error of its logarithm is by the delta method, and the CV that of a lognormal.
    """
    constant, codes = trips.formula.constant, trips.factors[trips.formula.year].codes
    counts = np.bincount(codes)
    nominal = np.bincount(codes, trips.rate) / counts
    value = np.exp(mean) - constant
    if (lost := (value <= 0) | (nominal == 0)).any():
        raise FitError(
            Text(
                "the index of {years} is not above zero once the constant is taken off. "
                "Use a smaller constant, or remove years that have only zero catches.",
                "el índice de {years} no es mayor que cero al restarle la constante. "
                "Use una constante menor, o quite los años que solo tienen capturas nulas.",
                years=spans(trips.years[lost]),
            )
        )
    log_se = mean_se * np.exp(mean) / value
    with np.errstate(over="ignore"):
        lower, upper = (np.maximum(np.exp(mean + side * reach * mean_se) - constant, 0) for side in (-1, 1))
        return YearIndex(value, log_se, np.sqrt(np.expm1(log_se**2)), lower, upper, mean, mean_se, nominal, counts)
