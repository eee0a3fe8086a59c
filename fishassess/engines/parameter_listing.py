"""The parameters as they were resolved, defaults included, for the report and the result document."""

from collections.abc import Sequence

from fishassess.common import terms
from fishassess.common.arrays import Array
from fishassess.common.exhibits import Cell, Table
from fishassess.common.text import Text
from fishassess.engines.labels import Label
from fishassess.engines.parameters import Parameter
from fishassess.numerics.distributions import Distribution

_PRIOR_WORDS = {
    "normal": ("normal, mean {a}, s.d. {b}", "normal, media {a}, d.e. {b}"),
    "lognormal": ("lognormal, median {a}, log s.d. {b}", "lognormal, mediana {a}, d.e. log {b}"),
    "uniform": ("uniform, {a} to {b}", "uniforme, {a} a {b}"),
    "log_uniform": ("log-uniform, {a} to {b}", "log-uniforme, {a} a {b}"),
    "beta": ("beta, a {a}, b {b}", "beta, a {a}, b {b}"),
    "root_inverse_gamma": (
        "variance: inverse gamma, shape {a}, rate {b}",
        "varianza: gamma inversa, forma {a}, tasa {b}",
    ),
    "gamma": ("gamma, shape {a}, rate {b}", "gamma, forma {a}, tasa {b}"),
    "inverse_gamma": ("inverse gamma, shape {a}, rate {b}", "gamma inversa, forma {a}, tasa {b}"),
}


def prior_words(prior: Distribution) -> Text:
    english, spanish = _PRIOR_WORDS[prior.family]
    return Text(english, spanish, a=float(prior.first), b=float(prior.second))


def parameter_table(
    parameters: Sequence[Parameter], values: dict[str, Array], labels: dict[str, Label], detail: bool = True
) -> Table:
    rows: list[list[Cell]] = []
    for each in parameters:
        free = each.fixed is None
        rows.append(
            [
                labels.get(each.name, Label(each.name)).heading,
                float(values[each.name][0]),
                terms.YES if free else terms.NO,
                float(each.lower) if free else None,
                float(each.upper) if free else None,
                prior_words(each.prior) if free and each.prior else None,
            ]
        )
    headers = [
        Text("Parameter", "Parámetro"),
        terms.VALUE,
        Text("Estimated", "Estimado"),
        Text("Lower bound", "Cota inferior"),
        Text("Upper bound", "Cota superior"),
        Text("Prior", "Previa"),
    ]
    title = Text("Parameters, bounds and priors", "Parámetros, cotas y previas")
    return Table("parameters", title, headers, rows, topic="methods", detail=detail)


def parameter_details(parameters: Sequence[Parameter], values: dict[str, Array] | None = None) -> dict[str, object]:
    return {
        each.name: {"fixed": each.fixed}
        if each.fixed is not None
        else {
            "value": values and values[each.name][0],
            "min": each.lower,
            "max": each.upper,
            "prior": str(prior_words(each.prior)) if each.prior else None,
        }
        for each in parameters
    }
