"""The base of engines that rebuild cohorts from catch at age."""

from fishassess.common import terms
from fishassess.common.arrays import Integers
from fishassess.common.errors import bad_input, spans
from fishassess.common.text import Text
from fishassess.dynamics.fishing import Continuous
from fishassess.engines.age.catches import Catches
from fishassess.engines.age.model import AgeModel
from fishassess.engines.labels import Label
from fishassess.stock.case import Case
from fishassess.stock.risk import Control


class CatchAtAgeModel(AgeModel):
    """Its F is the mean over `fbar_ages`, by default all but the first age and the plus group."""

    default_control: Control = "F_multiplier"
    # Without the last year's indices nothing tells the survivors, so there is no prediction to test.
    can_hindcast = False
    # The curve is fitted to log recruits.
    curve_is_median = True

    def __init__(self, case: Case, catches: Catches, fbar_ages: tuple[int, int] | None) -> None:
        super().__init__(case)
        self.catches, self.ages, self.life, self.fishery = catches, catches.ages, catches.life, Continuous()
        self.lag = int(self.ages[0])
        first, last = self.fbar_ages = fbar_ages or (int(self.ages[1]), int(self.ages[-2]))
        if first < self.ages[0] or last > self.ages[-1]:
            cause = Text("the model's ages are {ages}", "las edades del modelo son {ages}", ages=spans(self.ages))
            fix = Text("Choose ages among them.", "Elija edades entre ellas.")
            raise bad_input(cause, fix, "models", case.name, "fbar_ages")
        self._fbar = slice(first - self.lag, last + 1 - self.lag)
        if len(self.years) - self.lag < 3:
            cause = Text(
                "recruits of age {age} need at least {count} years of catch",
                "los reclutas de edad {age} necesitan al menos {count} años de captura",
                age=self.lag,
                count=self.lag + 3,
            )
            raise bad_input(cause, Text("Add years.", "Agregue años."), "models", case.name)
        self.reference_rows(None)

    @property
    def years(self) -> Integers:
        return self.catches.years

    @property
    def last_catch(self) -> float:
        return float(self.catches.weight[-1])

    @property
    def labels(self) -> dict[str, Label]:
        ages = spans(range(self.fbar_ages[0], self.fbar_ages[1] + 1))
        return super().labels | {
            "F": Label(Text("Mean F, ages {ages}", "F media, edades {ages}", ages=ages), terms.PER_YEAR),
            "F_at_age": Label(terms.FISHING_MORTALITY, terms.PER_YEAR),
        }
