"""Which uncertainty a risk holds: that of the fits' draws, of their projections, and what a scenario states."""

from collections.abc import Iterable

from fishassess.advice.projection import Projection, replaces_draws
from fishassess.analysis.fit import Fit
from fishassess.common.sources import Source
from fishassess.common.text import Text, joined
from fishassess.stock.risk import Scenario

_FORM = "model_form"
_CHOICE = Text("the choice among the pooled models", "la elección entre los modelos combinados")
_NEVER_HELD = (
    Source(_FORM, Text("error in the form of the model", "error en la forma del modelo"), False, False),
    Source("implementation", Text("catches above the advice", "capturas por encima de lo recomendado"), False, False),
)


def distinct(sources: Iterable[Source]) -> list[Source]:
    """Each once, those held first."""
    found = {(source.key, str(source.name), source.held): source for source in sources}
    return sorted(found.values(), key=lambda source: (not source.held, not source.needed))


def projection_sources(projection: Projection) -> list[Source]:
    """A source that only some of several pooled models have, or leave out, carries the model's name."""
    by_model = [
        (fit.name, _sources_of(fit, scenario))
        for (fit, _), scenario in zip(projection.members, projection.assumptions, strict=True)
    ]
    if len(by_model) == 1:
        return distinct([*by_model[0][1], *_NEVER_HELD])
    shared = set.intersection(*({(str(each.name), each.held) for each in own} for _, own in by_model))
    named = (
        each if (str(each.name), each.held) in shared else each._replace(name=joined(": ", model, each.name))
        for model, own in by_model
        for each in own
    )
    return distinct([*named, Source(_FORM, _CHOICE, needed=False), *_NEVER_HELD[1:]])


def _sources_of(fit: Fit, scenario: Scenario) -> list[Source]:
    past = fit.sources
    if scenario.start is not None and replaces_draws(scenario):
        size = Text("the present size (CV {cv}, stated)", "el tamaño actual (CV {cv}, indicado)", cv=scenario.start.cv)
        rest = Text(
            "error in productivity and reference points", "error en la productividad y los puntos de referencia"
        )
        past = [Source("start", size, bool(scenario.start.cv)), Source("productivity", rest, False)]
    return [*past, *fit.model.future_sources(fit.solution.point, scenario)]
