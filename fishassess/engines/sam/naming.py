"""The parameters in words, and on their natural scale."""

from collections.abc import Callable

import numpy as np

from fishassess.common import terms
from fishassess.common.arrays import Array
from fishassess.common.errors import spans
from fishassess.common.text import Text, Words, joined
from fishassess.engines.sam.structure import ParameterKind, Unknown

# As the program SAM names them, for comparing results.
SAM_NAMES: dict[ParameterKind, str] = {
    "q": "logFpar",
    "power": "logQpow",
    "f_sd": "logSdLogFsta",
    "n_sd": "logSdLogN",
    "sd": "logSdLogObs",
    "distance": "transfIRARdist",
    "alpha": "rec_pars",
    "beta": "rec_pars",
    "f_correlation": "itrans_rho",
    "scaling": "logScale",
}
KIND_NAMES: dict[ParameterKind, Text] = {
    "q": Text("Catchability q", "Capturabilidad q"),
    "power": Text("Exponent on abundance", "Exponente de la abundancia"),
    "f_sd": Text("S.d. of the yearly change in ln F", "D.e. del cambio anual de ln F"),
    "n_sd": Text("Process s.d. of ln N", "D.e. de proceso de ln N"),
    "sd": Text("Observation s.d.", "D.e. de observación"),
    "distance": Text("Correlation with the next age", "Correlación con la edad siguiente"),
    "alpha": Text("Recruits per unit of SSB at the origin", "Reclutas por unidad de BR en el origen"),
    "beta": Text("Density dependence of recruitment", "Densodependencia del reclutamiento"),
    "f_correlation": Text("Correlation of the changes in ln F", "Correlación de los cambios de ln F"),
    "scaling": Text("True over reported catch", "Captura real sobre la declarada"),
}


def natural_scale(kind: ParameterKind, estimated: Array) -> Array:
    if kind == "f_correlation":
        return np.tanh(estimated)
    return 0.5 ** np.exp(estimated) if kind == "distance" else np.exp(estimated)


def scope_of(unknown: Unknown, words: Callable[[str], Words] = str) -> Words:
    """The fleets, years and ages that a parameter serves. `words` translates a fleet's name."""
    parts = []
    for fleet in dict.fromkeys(fleet for fleet, _, _ in unknown.serves):
        own = [(year, age) for name, year, age in unknown.serves if name == fleet]
        years, ages = spans(year for year, _ in own if year is not None), {age for _, age in own if age is not None}
        wording = ("age {ages}", "edad {ages}") if len(ages) == 1 else ("ages {ages}", "edades {ages}")
        name = words(fleet) if fleet else terms.CATCH if unknown.kind in ("sd", "distance") else ""
        if name or ages:
            parts.append(joined(", ", name, years, Text(*wording, ages=spans(ages)) if ages else ""))
    return joined("; ", *parts) if parts else ""


def name_of(unknown: Unknown) -> Words:
    scope = scope_of(unknown)
    return joined(" ", KIND_NAMES[unknown.kind], scope and Text("({scope})", "({scope})", scope=scope))
