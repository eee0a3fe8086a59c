"""The limits that follow from the betas alone, and with M the least spawning potential and bounds on steepness."""

import numpy as np

from fishassess.advice.sustainability.indicators import Limits
from fishassess.advice.sustainability.productivity import BLOCK
from fishassess.common import terms
from fishassess.common.arrays import Array
from fishassess.common.checks import Check
from fishassess.common.errors import spans
from fishassess.common.exhibits import Cell, Table
from fishassess.common.findings import Findings
from fishassess.common.text import Share, Text, Words, with_unit
from fishassess.dynamics.cohort import survivorship
from fishassess.dynamics.ergodic import compensation, recruits_by_balance, spawners_at_replacement, steepness_bounds
from fishassess.engines.age.schedule import Schedule
from fishassess.stock.sustainability import Sustainability

_HEADERS = [terms.QUANTITY, terms.VALUE]


def combined(*parts: Findings) -> Findings:
    return Findings(
        BLOCK,
        {key: value for part in parts for key, value in part.values.items()},
        [exhibit for part in parts for exhibit in part.exhibits],
        [check for part in parts for check in part.checks],
    )


def limit_findings(limits: Limits, detail: bool = False) -> Findings:
    productivity, values = limits.productivity, limits.values
    ages, structure = productivity.ages.tolist(), limits.structure(limits.extreme).tolist()
    rows: list[list[Cell]] = [
        [Text("Least productivity, φ", "Productividad mínima, φ"), values["phi"]],
        [Text("Least of the best survival, ‖pm‖", "Mínimo de la mayor supervivencia, ‖pm‖"), values["survival_norm"]],
        [Text("Largest share of recruits, ω1(pm)", "Máxima proporción de reclutas, ω1(pm)"), values["omega1"]],
        [
            Text("ω1*(pm), split after age {age}", "ω1*(pm), con corte tras la edad {age}", age=ages[limits.young - 1]),
            values["omega1_star"],
        ],
        [
            Text(
                "Largest share of ages {ages}",
                "Máxima proporción de edades {ages}",
                ages=spans(ages[: limits.juveniles]),
            ),
            Share(values["juvenile_share"]),
        ],
    ]
    note = Text(
        "pm is the lowest survival, alike at all ages, at which a recruit can still replace itself.",
        "pm es la menor supervivencia, igual en todas las edades, con la que un recluta aún puede reponerse.",
    )
    title = Text("Limits of biological sustainability", "Límites de sostenibilidad biológica")
    by_age: list[list[Cell]] = [list(row) for row in zip(ages, productivity.betas.tolist(), structure, strict=True)]
    headers: list[Words] = [terms.AGE, "β", Text("Stable structure at pm", "Estructura estable con pm")]
    found = {
        "betas_from": productivity.origin,
        "betas": dict(zip(ages, productivity.betas, strict=True)),
        "juvenile_age": ages[limits.juveniles - 1],
        "split_age": ages[limits.young - 1],
        "limits": values,
        "extreme_structure": dict(zip(ages, structure, strict=True)),
    }
    tables = [
        Table("sustainability_limits", title, _HEADERS, rows, [productivity.description, note], "reference", detail),
        Table(
            "betas",
            Text("Best recruitment per fish", "Reclutamiento máximo por pez"),
            headers,
            by_age,
            (),
            "reference",
            True,
        ),
    ]
    return Findings(BLOCK, found, [*tables])


def spawning_findings(
    limits: Limits, unfished: Array, settings: Sustainability, schedule: Schedule | None = None, unit: Words = ""
) -> Findings:
    """`unfished` is survival without fishing, (ages,). A model's `schedule` adds spawning biomass, in `unit`."""
    productivity = limits.productivity
    betas, spawners, plus_group = productivity.betas, productivity.spawners, productivity.plus_group
    unfished_phi = float(compensation(unfished, betas, plus_group))
    absent = {"unfished_phi": unfished_phi, "minimum_spr": None, "steepness": None}
    if unfished_phi < 1:
        finding = Text(
            "Even unfished φ is {phi}: with these betas and this M the stock could not exist.",
            "Aun sin pesca φ es {phi}: con estos β y esta M el stock no podría existir.",
            phi=unfished_phi,
        )
        next_step = Text("Check both before using any risk.", "Revise ambos antes de usar ningún riesgo.")
        return Findings(BLOCK, absent, [], [Check("unfished_unsustainable", "caution", finding, next_step)])
    if spawners is None or np.any((spawners == 0) & (betas > 0)):
        finding = Text(
            "Minimum SPR and bounds on steepness need maturity and weight at every age with β above zero.",
            "El BRPR mínimo y las cotas del parámetro h requieren madurez y peso en toda edad con β mayor que cero.",
        )
        return Findings(BLOCK, absent, [], [Check("no_spawning_weight", "note", finding)])
    per_recruit = float(survivorship(unfished, plus_group) @ spawners)
    least, most = (each / per_recruit for each in spawners_at_replacement(unfished, betas, spawners, plus_group))
    parts = [Findings(BLOCK, absent, []), _minimum_spr(least, most, schedule)]
    if schedule is not None:
        parts.append(_minimum_biomass(limits, unfished, least, schedule, unit))
    # Bounds from betas that were read off a curve would only repeat that curve.
    if productivity.origin != "curve":
        best = float(np.max(betas[spawners > 0] / spawners[spawners > 0]))
        parts.append(_steepness(best, 1 / per_recruit, settings.steepness_at, schedule))
    return combined(*parts)


def _mortality_note(schedule: Schedule | None) -> Text:
    if schedule is None:
        return Text("With the M of the stock's biology.", "Con la M de la biología del stock.")
    years = spans(range(schedule.years[0], schedule.years[1] + 1))
    return Text("With the model's M of {years}.", "Con la M del modelo de {years}.", years=years)


def _minimum_spr(least: float, most: float, schedule: Schedule | None) -> Findings:
    degenerate = most - least < 1e-9 * most
    values: dict[str, object] = {"value": least, "always_enough": most, "degenerate": degenerate}
    rows: list[list[Cell]] = [[Text("Minimum SPR", "BRPR mínimo"), Share(least)]]
    notes: list[Words] = []
    if degenerate:
        notes.append(
            Text(
                "The minimum is degenerate: a unit of spawning weight is as productive at every age, so all "
                "survivals with φ = 1 have this SPR, and it says no more than φ does.",
                "El mínimo es degenerado: una unidad de peso desovante produce lo mismo a toda edad, así que toda "
                "supervivencia con φ = 1 tiene este BRPR, que no dice más que φ.",
            )
        )
    else:
        rows.append([Text("SPR that ensures φ ≥ 1", "BRPR que asegura φ ≥ 1"), Share(most)])
        notes.append(
            Text(
                "The minimum is a corner: it needs some ages left unfished. Under other patterns φ reaches 1 at a "
                "higher SPR, up to the second value.",
                "El mínimo es un extremo: exige no pescar algunas edades. Con otros patrones φ llega a 1 con un BRPR "
                "mayor, hasta el segundo valor.",
            )
        )
    title = Text("Least spawning potential", "Potencial reproductivo mínimo")
    table = Table("minimum_spr", title, _HEADERS, rows, [*notes, _mortality_note(schedule)], "reference")
    return Findings(BLOCK, {"minimum_spr": values}, [table])


def _minimum_biomass(limits: Limits, unfished: Array, spr: float, schedule: Schedule, unit: Words) -> Findings:
    """By the model's curve (Aubone 2015, 2.6.2), and by the balance of numbers (2.6.3)."""
    per_recruit = schedule.per_recruit(np.zeros(1)).spawners
    virgin, least = (
        float((schedule.curve.equilibrium_recruits(each) * each)[0]) for each in (per_recruit, spr * per_recruit)
    )
    plus_group, notes = limits.productivity.plus_group, list[Words]()
    attainable = virgin > 0 and bool(np.all((unfished >= limits.survival)[: None if plus_group else -1]))
    balanced = spr * virgin * float(recruits_by_balance(unfished, limits.extreme, plus_group)) if attainable else None
    circular = limits.productivity.origin == "curve"
    if circular:
        notes.append(
            Text(
                "The first is degenerate: the betas were read off this curve, so it follows from `min_depletion`.",
                "El primero es degenerado: los β se tomaron de esta curva, así que resulta de `min_depletion`.",
            )
        )
    elif least == 0:
        notes.append(
            Text(
                "The first is degenerate: on the model's curve the stock dies out at the minimum SPR. The betas are "
                "more optimistic than that curve, and zero is no safe limit.",
                "El primero es degenerado: según la curva del modelo el stock se extingue con el BRPR mínimo. Los β "
                "son "
                "más optimistas que esa curva, y cero no es un límite seguro.",
            )
        )
    notes.append(
        Text(
            "The balance holds only near the unfished state, and needs unfished survival of at least ‖pm‖ at every "
            "age.",
            "El balance vale solo cerca del estado virgen, y exige una supervivencia sin pesca de al menos ‖pm‖ a "
            "toda edad.",
        )
    )
    rows: list[list[Cell]] = [
        [Text("By the stock-recruit curve", "Según la curva stock-recluta"), least],
        [Text("By the balance of numbers", "Según el balance de números"), balanced],
        [Text("Without fishing, same biology", "Sin pesca, con igual biología"), virgin],
    ]
    values = {"by_curve": least, "by_balance": balanced, "unfished": virgin, "degenerate": circular or least == 0}
    title = Text("Least spawning biomass at equilibrium", "Biomasa reproductiva mínima en equilibrio")
    headers = [terms.QUANTITY, with_unit(terms.SPAWNING_BIOMASS, unit)]
    return Findings(BLOCK, {"minimum_ssb": values}, [Table("minimum_ssb", title, headers, rows, notes, "reference")])


def _steepness(best: float, unfished_recruits: float, depletion: float, schedule: Schedule | None) -> Findings:
    bounds = steepness_bounds(best, unfished_recruits, depletion)
    values = bounds._asdict() | {"depletion": depletion, "best_recruits": best, "unfished_recruits": unfished_recruits}
    rows: list[list[Cell]] = [
        ["Beverton-Holt", bounds.beverton_holt_lower, min(bounds.upper, 1.0)],
        ["Ricker", bounds.ricker_lower, bounds.upper],
    ]
    notes: list[Words] = [
        _mortality_note(schedule),
        Text(
            "At {share} of unfished spawning biomass; Δ = {best} and a(pM) = {unfished}. A Beverton-Holt curve "
            "cannot pass 1.",
            "Al {share} de la biomasa reproductiva virgen; Δ = {best} y a(pM) = {unfished}. Una curva de "
            "Beverton-Holt no puede superar 1.",
            share=Share(depletion),
            best=best,
            unfished=unfished_recruits,
        ),
    ]
    if schedule is not None and (virgin := schedule.equilibrium(np.zeros(1))).spawners[0] > 0:
        values["model"] = own = float(schedule.curve.recruits(depletion * virgin.spawners)[0] / virgin.numbers[0, 0])
        notes.append(Text("The model's own curve has {own}.", "La curva del propio modelo tiene {own}.", own=own))
    headers = [Text("Curve", "Curva"), Text("At least", "Al menos"), Text("At most", "A lo sumo")]
    title = Text("Bounds on steepness h", "Cotas del parámetro h (steepness)")
    return Findings(BLOCK, {"steepness": values}, [Table("steepness_bounds", title, headers, rows, notes, "reference")])
