"""Labels and units of the quantities that several engines report."""

from typing import NamedTuple

from fishassess.common import terms
from fishassess.common.text import Text, Words, with_unit
from fishassess.stock.units import Units


class Label(NamedTuple):
    name: Words
    unit: Words = ""

    @property
    def heading(self) -> Words:
        return with_unit(self.name, self.unit)


def common_labels(units: Units) -> dict[str, Label]:
    mass, numbers = units.biomass_label, units.numbers_label
    return {
        "K": Label(Text("Unfished biomass K", "Biomasa virgen K"), mass),
        "SSB0": Label(Text("Unfished spawning biomass", "Biomasa reproductiva virgen, BRV"), mass),
        "R0": Label(Text("Unfished recruitment R0", "Reclutamiento virgen R0"), numbers),
        "h": Label(Text("Steepness h", "Parámetro h (steepness)")),
        "sigma_R": Label(Text("Recruitment variation σR", "Variabilidad del reclutamiento σR")),
        "alpha": Label(Text("Stock-recruit α", "α de la relación stock-recluta")),
        "beta": Label(Text("Stock-recruit β", "β de la relación stock-recluta")),
        "initial_depletion": Label(
            Text("First year's share of unfished", "Biomasa inicial respecto de la biomasa virgen")
        ),
        "MSY": Label(terms.MSY, mass),
        "Bmsy": Label(terms.BMSY, mass),
        "Fmsy": Label(terms.FMSY, terms.PER_YEAR),
        "biomass": Label(Text("Biomass on 1 January", "Biomasa al 1 de enero"), mass),
        "ssb": Label(terms.SPAWNING_BIOMASS, mass),
        "recruits": Label(terms.RECRUITS, numbers),
        "numbers": Label(Text("Numbers on 1 January", "Número al 1 de enero"), numbers),
        "F": Label(terms.FISHING_MORTALITY, terms.PER_YEAR),
        "catch": Label(terms.CATCH, mass),
    }


def status_labels(symbol: Words, unfished: Words, biomass_year: int, catch_year: int, mass: Words) -> dict[str, Label]:
    """Labels of the estimates of present status, each with the year it refers to."""
    slots = {"symbol": symbol, "unfished": unfished, "year": biomass_year, "catch_year": catch_year}
    return {
        "B_last": Label(Text("{symbol} {year}", "{symbol} {year}", **slots), mass),
        "depletion": Label(
            Text("Depletion, {symbol} {year} / {unfished}", "Depleción, {symbol} {year} / {unfished}", **slots)
        ),
        "B_over_Bmsy": Label(Text("{symbol} {year} / Bmsy", "{symbol} {year} / Brms", **slots)),
        "F_last": Label(Text("F {catch_year}", "F {catch_year}", **slots), terms.PER_YEAR),
        "F_over_Fmsy": Label(Text("F {catch_year} / Fmsy", "F {catch_year} / Frms", **slots)),
    }
