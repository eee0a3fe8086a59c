"""Everything one run found about one stock, arranged in parts for the terminal, the files and the report."""

from dataclasses import dataclass, field
from functools import cached_property

from fishassess.advice.outcomes import Advice
from fishassess.analysis.fit import Fit
from fishassess.common.checks import Check, Verdict, verdict_of, worst_first
from fishassess.common.errors import FishassessError
from fishassess.common.exhibits import Exhibit
from fishassess.common.findings import Findings
from fishassess.common.text import Words
from fishassess.output.fit_charts import fit_charts
from fishassess.output.fit_tables import fit_tables
from fishassess.output.risk_charts import risk_charts
from fishassess.output.risk_tables import risk_tables
from fishassess.stock.run import Run
from fishassess.stock.schema import Stock


@dataclass(frozen=True)
class Part:
    """The exhibits of one analysis: `key` is "fit", "risk" or a findings key. `model` is None for the stock."""

    model: str | None
    key: str
    exhibits: list[Exhibit]


def advice_exhibits(advice: Advice) -> list[Exhibit]:
    return [*risk_tables(advice), *risk_charts(advice)]


@dataclass
class ModelResults:
    """`kept_checks` are those of earlier analyses of this same fit, whose results are kept beside these."""

    fit: Fit
    advice: Advice | None = None
    findings: list[Findings] = field(default_factory=list, repr=False)
    kept_checks: list[Check] = field(default_factory=list, repr=False)

    @property
    def model_checks(self) -> list[Check]:
        """The checks on the model itself, without those on its advice."""
        found = (check for each in self.findings for check in each.checks)
        return worst_first([*self.fit.checks, *found, *self.kept_checks])

    @property
    def checks(self) -> list[Check]:
        return worst_first([*self.model_checks, *(self.advice.checks if self.advice else [])])

    @property
    def verdict(self) -> Verdict:
        return verdict_of(self.checks)

    @cached_property
    def parts(self) -> list[Part]:
        fit = self.fit
        parts = [Part(fit.name, "fit", [*fit_tables(fit), *fit_charts(fit), *fit.solution.exhibits()])]
        parts += [Part(fit.name, each.key, each.exhibits) for each in self.findings]
        return parts + ([Part(fit.name, "risk", advice_exhibits(self.advice))] if self.advice else [])


@dataclass
class StockResults:
    """`failures` holds the error of each model that could not be run; the others are not affected.

    `alternatives` are the file's remaining models, or their errors, which a report sets beside those assessed.
    They count towards no verdict, and are not stored.
    """

    stock: Stock
    run: Run
    models: dict[str, ModelResults] = field(default_factory=dict)
    findings: list[Findings] = field(default_factory=list)
    failures: dict[str, FishassessError] = field(default_factory=dict)
    alternatives: dict[str, ModelResults | FishassessError] = field(default_factory=dict)
    # What writing these results did to earlier files, for whoever ran the command.
    remarks: list[Words] = field(default_factory=list)

    def __repr__(self) -> str:
        outcomes = {name: model.verdict for name, model in self.models.items()} | dict.fromkeys(self.failures, "failed")
        return f"<StockResults of {self.stock.name!r}: {outcomes}>"

    @property
    def assessed(self) -> dict[str, ModelResults]:
        """The models that were taken beyond the fit; or all of them, if none was."""
        return {name: model for name, model in self.models.items() if model.advice or model.findings} or self.models

    @property
    def title(self) -> Words:
        return self.stock.words(self.stock.name)

    @property
    def checks(self) -> list[Check]:
        """The checks on the stock as a whole."""
        return worst_first(check for each in self.findings for check in each.checks)

    @property
    def verdict(self) -> Verdict:
        return verdict_of([*self.checks, *(check for model in self.models.values() for check in model.checks)])

    @property
    def parts(self) -> list[Part]:
        own = [Part(None, each.key, each.exhibits) for each in self.findings]
        return [*(part for model in self.models.values() for part in model.parts), *own]
