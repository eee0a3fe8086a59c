"""The words that the tables and charts of a closed loop share."""

from fishassess.advice.closed_loop.evaluation import Trial
from fishassess.advice.closed_loop.study import Study
from fishassess.advice.criteria import CRITERION_WORDS
from fishassess.common.text import Share, Text, Words, with_unit

PROCEDURE = Text("Procedure", "Procedimiento")
OPERATING_MODEL = Text("Operating model", "Modelo operativo")
REFERENCE_SET = Text("reference set", "conjunto de referencia")
GREEN = Text("P(green)", "P(verde)")
AAV = Text("AAV", "VAC")
AAV_IN_FULL = Text("Yearly change in catch, AAV", "Variación anual de la captura, VAC")
LIMIT = Text("Limit", "Límite")
MEDIAN = Text("Median", "Mediana")


def name_of(trial: Trial) -> Words:
    """The user's own name, or what the yardstick is."""
    if not trial.contender.added:
        return trial.name
    if trial.contender.follows is None:
        return Text("no fishing", "sin pesca")
    return Text("{name}, perfect", "{name}, perfecto", name=trial.contender.follows)


def mean_catch(study: Study) -> Words:
    return with_unit(Text("Mean catch", "Captura media"), study.stock.units.biomass_label)


def risk_meaning(study: Study) -> Text:
    return Text(
        "Risk is that of biomass under {target} {when} ({horizon}); {allowed} is allowed.",
        "El riesgo es el de una biomasa menor que {target} {when} ({horizon}); se admite {allowed}.",
        target=study.target.label,
        when=CRITERION_WORDS[study.goal.criterion],
        horizon=int(study.years[-1]),
        allowed=Share(study.goal.max_risk),
    )


def model_name(study: Study, name: str) -> Words:
    is_pooled = any(each.name == name for each in study.reference_set)
    return name if is_pooled else Text("{name} (robustness)", "{name} (robustez)", name=name)
