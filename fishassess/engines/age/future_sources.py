"""In words, the uncertainty that the projection of an age-based model holds and leaves out."""

from fishassess.common.sources import Source
from fishassess.common.text import Text, Words
from fishassess.engines.age.future_recruitment import sigma_source
from fishassess.stock.risk import Recruitment, Scenario


def _recruitment(settings: Recruitment, fitted: Words | None) -> Source:
    source = sigma_source(settings)
    how = fitted
    if isinstance(source, float | int):
        how = Text("log s.d. {sd}, as stated", "desvío logarítmico {sd}, indicado", sd=source) if source else None
    elif source != "fit":
        how = Text("as widely as in the past", "con la amplitud del pasado")
    if settings.model == "resample":
        how = Text("resampled from the past", "remuestreada del pasado")
    name = Text("variation in future recruitment", "variación del reclutamiento futuro")
    if how is None:
        return Source("future_recruitment", name, held=False)
    return Source("future_recruitment", Text("{name} ({how})", "{name} ({how})", name=name, how=how))


def projection_sources(scenario: Scenario, fitted: Words | None, is_full: bool) -> list[Source]:
    """`fitted` says where the fit's own σ comes from, and is None if it has none."""
    settings = scenario.recruitment or Recruitment()
    recruitment = _recruitment(settings, fitted)
    spells = is_full and sigma_source(settings) == "fit"
    if "autocorrelation" in settings.model_fields_set:
        spells = settings.autocorrelation != 0
    return [
        recruitment,
        Source(
            "recruitment_autocorrelation",
            Text("spells of good or poor recruitment", "rachas de reclutamiento bueno o malo"),
            held=spells and recruitment.held,
            needed=not is_full,
        ),
        Source(
            "future_natural_mortality",
            Text("error in future natural mortality", "error en la mortalidad natural futura"),
            held=bool(scenario.natural_mortality_cv),
            needed=False,
        ),
        Source(
            "future_biology",
            Text("future changes in growth and maturity", "cambios futuros del crecimiento y la madurez"),
            held=False,
            needed=False,
        ),
    ]
