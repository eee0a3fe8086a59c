"""Where a key belongs that is unknown where it was written, our name for it, and which keys hold sizes."""

from collections.abc import Collection

from fishassess.common.errors import KeyPath, suggest
from fishassess.common.text import Text, Words
from fishassess.reading.spelling import plain

_FLXSA = {
    "qage": "q_plateau_age",
    "rage": "power_max_age",
    "fse": "f_shrink_se",
    "min_nse": "min_se",
    "shk_n": "p_shrinkage",
    "shk_f": "f_shrinkage",
    "shk_yrs": "f_shrink_years",
    "shk_ages": "f_shrink_ages",
    "tsrange": "taper_range",
    "tspower": "taper_power",
    "vpa": "exact_vpa",
    "tol": "tolerance",
    "maxit": "max_iterations",
}
_OTHER_NAMES = {
    "name": ("nombre",),
    "species": ("especie",),
    "source": ("fuente",),
    "notes": ("notas",),
    "units": ("unidades",),
    "catch": ("captura", "capturas", "desembarques", "landings"),
    "catch_at_age": ("captura_por_edad", "canum"),
    "fleets": ("flotas",),
    "biology": ("biologia",),
    "models": ("modelos",),
    "engine": ("motor",),
    "risk": ("riesgo",),
    "target": ("objetivo",),
    "horizon": ("horizonte",),
    "values": ("valores",),
    "at_age": ("por_edad",),
    "years": ("anos",),
    "ages": ("edades",),
    "weight": ("peso", "pesos"),
    "maturity": ("madurez",),
    "growth": ("crecimiento",),
    "natural_mortality": ("m", "mortalidad_natural"),
    "plus_group": ("plusgroup", "grupo_plus"),
    "file": ("archivo", "fichero", "path"),
    "sheet": ("hoja",),
    "column": ("columna",),
    "range": ("rango",),
    "where": ("donde",),
    "sum": ("suma", "sumar"),
    "missing": ("faltante", "faltantes"),
    "h": ("steepness", "inclinacion"),
    "K": ("carrying_capacity", "capacidad_de_carga"),
}
_OUR_NAMES = _FLXSA | {other: name for name, others in _OTHER_NAMES.items() for other in others}
_PARAMETERS = ("h", "r", "K", "SSB0", "R0", "q", "sigma", "initial_depletion", "process_sd")
_SIZES = ("K", "SSB0", "R0", "MSY", "pups")
_BIOLOGY = ("natural_mortality", "weight", "catch_weight", "maturity", "selectivity", "growth")
_RISK = ("target", "max_risk", "horizon", "simulations")


def our_name(key: object) -> str:
    """The key as a stock file spells it, if it is another program's name for one or a Spanish one."""
    return _OUR_NAMES.get(plain(str(key)).replace(".", "_").replace(" ", "_"), str(key))


def key_hint(key: object, known: Collection[str]) -> Words:
    """A fix for an unknown key in a block whose keys are `known`."""
    name = our_name(key)
    if name in known:
        return Text("Here it is called `{name}`.", "Aquí se llama `{name}`.", name=name)
    for block, names in (("parameters", _PARAMETERS), ("biology", _BIOLOGY), ("risk", _RISK)):
        if name in names and block in known:
            return _belongs_in(block, name)
    return suggest(key, known)


def parameter_hint(key: object, known: Collection[str]) -> Words:
    """A fix for a name under `parameters` that is not among the model's, which are `known`."""
    name = our_name(key)
    return _belongs_in("biology", name) if name in _BIOLOGY and name not in known else key_hint(key, known)


def states_size(path: KeyPath) -> bool:
    """Whether a number at this place is a biomass or a count of animals, and so likely to run to thousands."""
    if "parameters" in path[:-1]:
        name, *keys = path[path.index("parameters") + 1 :]
        return name in _SIZES and not {"sd", "cv"} & set(keys)
    return path[-1] in ("biomass", "recruits") or ("fixed" in path[:-1] and "mean_of" not in path)


def _belongs_in(block: str, name: str) -> Text:
    example = f"{block}: {{{name}: ...}}"
    return Text("Write it as `{example}`.", "Escríbalo como `{example}`.", example=example)
