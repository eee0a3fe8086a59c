"""A template with its comments and names in Spanish.

The comments are kept by key, not by their English wording, so the settings are always those of the English template.
"""

import re
from pathlib import Path

from fishassess.common.errors import KeyPath
from fishassess.reading.yaml_document import parse_yaml

NAMES = {"My stock": "Mi stock", "survey": "campaña", "eggs": "huevos", "pups": "crías", "low_m": "m_baja"}
_OPENING = """\
# Archivo de stock de fishassess para el motor `{engine}`. Los números son ILUSTRATIVOS: ponga los suyos y luego
# quite `provenance`. `fishassess check ARCHIVO --lang es` muestra cómo se lee, y `fishassess fit` lo ajusta.
# Las claves van en inglés, y los números con punto decimal y sin separador de miles.
"""
# Keys are written without users' names: `models.form` is that key of any model.
_ABOVE = {
    "catch": "Una captura por año. Toda tabla puede estar en un archivo junto a este:\n"
    "  catch: {file: datos.csv, column: Captura}      o      {file: datos.xlsx, sheet: Capturas}",
    "catch_at_age": "Números por edad; la última es el grupo plus. Puede ser un archivo: {file: edades.csv}\n"
    "`fishassess import` escribe todo esto a partir de archivos de Lowestoft o de SAM.",
    "indices": "Índices de abundancia. Para excluir años: exclude: [{years: 2013-2017, reason: otra red}]",
    "biology": "Cada dato es un número, una lista por edad, o filas por año o por bloque de años (2000-2009: [...]).",
    "models.anchors": "Como se estima la mortalidad natural, el tamaño del stock debe venir de afuera: al menos una\n"
    "fecha con biomasa conocida y, si es posible, su estructura de edades.",
    "models.survival": "Por edad desde 0; la última es un grupo plus. O dé `matrix:` por filas, fecundidad primero.",
    "indices.at_age": "plus_group: true    # si la última edad incluye a las mayores",
    "risk": "Análisis de riesgo, del que resulta la captura biológicamente aceptable (CBA).",
}
_ABOVE_BY_ENGINE = {
    ("leslie", "catch"): "Hembras extraídas cada año. Omítalo si no hay extracción.",
    ("production", "models"): "Casi ninguna serie real informa por sí sola la productividad, y suele empezar con el\n"
    "stock ya explotado. Indique lo que se sabe, dentro del modelo (no hacen falta valores iniciales):\n"
    "  resilience: medium    # previa de r: very_low, low, medium, high (vea FishBase) o life_history\n"
    "  parameters: {initial_depletion: [0.2, 0.6]}    # rango probable de B/K en el primer año; si falta, virgen",
    ("xsa", "models"): "Estas opciones convienen a los números de arriba; revíselas para sus edades.",
    ("sam", "models"): "Son opcionales q_plateau_age y f_plateau_age: las edades mayores comparten su q o su F.",
}
_BESIDE = {
    "units": "unidades de los datos",
    "indices.timing": "start (1 de enero), mean (todo el año) o una fracción del año; pueden faltar años",
    "indices.period": "inicio y fin, como fracciones del año",
    "indices.at_age": "números por año y edad",
    "indices.q": "capturabilidad conocida; 1 es un conteo completo",
    "indices.cv": "coeficiente de variación",
    "indices.measures": "spawning (biomasa reproductiva) o total",
    "biology.ages": "primera y última edad",
    "biology.plus_group": "la última edad incluye a las mayores",
    "biology.natural_mortality": "mortalidad natural M, por año",
    "biology.growth": "o `weight: [...]`, al 1 de enero",
    "biology.weight": "peso al 1 de enero; agregue `catch_weight` si difiere",
    "biology.maturity": "proporción de maduros: una lista, {a50: 3, slope: 2} o {knife_edge: 3}",
    "biology.selectivity": "selectividad por edad",
    "models.form": "o fox, o pella_tomlinson",
    "models.recruitment": "relación stock-recluta",
    "models.parameters.h": "inclinación (steepness); `estimated` la libera",
    "models.plus_group": "las edades mayores se suman a esta",
    "models.fbar_ages": "edades de la F media: las que forman casi toda la captura",
    "models.q_plateau_age": "las edades mayores comparten la capturabilidad de esta",
    "models.f_shrink_ages": "la F de la última edad se contrae hacia la de tantas edades anteriores",
    "models.f_shrink_se": "cuanto mayor, más débil es la contracción (shrinkage)",
    "models.f_shrink_years": "la F del último año se contrae hacia la de tantos años anteriores",
    "models.taper_range": "años que abarca la ponderación temporal",
    "models.priors.survival": "supervivencia de cada edad, en el último año",
    "models.priors.natural_deaths": "fracción de cada edad que muere por causas naturales en un año",
    "models.index_sd": "desvío de los índices, en escala logarítmica",
    "models.pregnancy": "tasa de preñez por edad",
    "models.harvest_ages": "primera y última edad extraída",
    "models.deviations.survival": "variación anual, en escala logit",
    "risk.target": "biomasa de referencia: 0.3B0, 0.5Bmsy o 40000t",
    "risk.max_risk": "riesgo máximo aceptable de quedar por debajo",
    "risk.horizon": "año en que se evalúa el riesgo",
    "risk.catch": "capturas a comparar en la tabla de riesgo",
    "risk.f_multiplier": "múltiplos de la F actual a comparar",
    "risk.recruitment": "variación de los reclutamientos futuros, en escala logarítmica",
}
_BESIDE_BY_ENGINE = {("leslie", "risk.target"): "aquí B0 es el número actual de hembras"}


def in_spanish(template: str, engine: str) -> str:
    lines = [re.sub(r" +# .*", "", line) for line in template.splitlines() if not line.lstrip().startswith("#")]
    text = "\n".join(lines)
    for english, spanish in NAMES.items():
        text = re.sub(rf"(?m)^(name: |  ){english}(?=:|$)", rf"\g<1>{spanish}", text)
    lines = text.split("\n")
    # The outermost key on each line.
    keys = {
        line: path for path, line in sorted(parse_yaml(text, Path(engine))[1].items(), key=lambda each: -len(each[0]))
    }
    commented = (_commented(line, _general(keys.get(number, ())), engine) for number, line in enumerate(lines, 1))
    return _OPENING.format(engine=engine) + "\n".join(commented) + "\n"


def _general(path: KeyPath) -> str:
    if len(path) > 1 and path[0] in ("models", "indices"):
        path = (path[0], *path[2:]) if len(path) > 2 else ()
    return ".".join(map(str, path))


def _commented(line: str, key: str, engine: str) -> str:
    indent = line[: len(line) - len(line.lstrip())]
    above = _ABOVE_BY_ENGINE.get((engine, key), _ABOVE.get(key, ""))
    beside = _BESIDE_BY_ENGINE.get((engine, key), _BESIDE.get(key))
    return "".join(f"{indent}# {each}\n" for each in above.splitlines()) + (f"{line}    # {beside}" if beside else line)
