"""Results side by side. It works on result documents, so that fresh and stored results are treated alike."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from fishassess.common import terms
from fishassess.common.checks import VERDICT_WORDS, Check
from fishassess.common.exhibits import Cell, Chart, Exhibit, Layer, Line, Panel, Table
from fishassess.common.findings import Findings
from fishassess.common.text import Share, Text, Words, joined, with_unit
from fishassess.engines.labels import Label, common_labels
from fishassess.stock.units import Units

_ESTIMATES = (
    "r",
    "p",
    "h",
    "K",
    "SSB0",
    "R0",
    "MSY",
    "Bmsy",
    "Fmsy",
    "B_last",
    "depletion",
    "B_over_Bmsy",
    "F_last",
    "F_over_Fmsy",
    "lambda",
    "present",
)
_GENERAL_LABELS = {
    "B_last": Label(
        Text("Last biomass (spawning, in age models)", "Última biomasa (reproductiva, en modelos por edades)")
    ),
    "depletion": Label(terms.DEPLETION),
    "B_over_Bmsy": Label(terms.B_OVER_BMSY),
    "F_last": Label(Text("Last F", "Última F")),
    "F_over_Fmsy": Label(terms.F_OVER_FMSY),
    "lambda": Label("λ"),
    "present": Label(Text("Present number", "Número actual")),
}
_MOST_DIFFERENCES_SHOWN = 25


@dataclass(frozen=True)
class ComparedModel:
    """One model of one stock of a result document."""

    label: str
    stock: dict[str, Any] = field(repr=False)
    name: str

    @property
    def model(self) -> dict[str, Any]:
        return self.stock["models"][self.name]

    @property
    def data(self) -> object:
        """What the likelihood is of, and the catches that it is conditional on."""
        inputs = self.stock["inputs"]
        observed = {(index["name"], index["age"]): index["observed"] for index in self.model["indices"]}
        # A model with more observations than its indices hold fits the catch at age too.
        further = self.model["observations"] - sum(len(values) for values in observed.values())
        return (
            observed,
            (further, inputs.get("catch_at_age")) if further else None,
            inputs.get("catch"),
            {name: fleet.get("catch") for name, fleet in inputs.get("fleets", {}).items()},
        )

    def inputs(self) -> dict[str, Any]:
        """Everything behind this result, by dotted key."""
        shared = {key: value for key, value in self.stock["inputs"].items() if key != "models"}
        own = {key: value for key, value in self.stock["inputs"]["models"][self.name].items() if key != "notes"}
        risk = self.model.get("risk", {}).get("settings", {})
        question = {
            key: risk[key] for key in ("target", "max_risk", "horizon", "criterion", "simulations") if key in risk
        }
        run = self.stock["settings"] | {"version": self.stock["version"]} | question
        return dict(_leaves({"model": self.model["settings"] | own | {"notes": None}, "run": run, **shared}))


def _leaves(value: Any, path: str = "") -> Iterator[tuple[str, Any]]:
    if isinstance(value, Mapping):
        for key, item in value.items():
            yield from _leaves(item, f"{path}.{key}" if path else str(key))
    elif value not in (None, []):
        yield path, value


def aicc_differences(entries: list[ComparedModel]) -> list[float | None]:
    """ΔAICc of each entry whose data are those of the first with an AICc; None for the others."""
    scored = [entry for entry in entries if entry.model["aicc"] is not None and not entry.model.get("penalty")]
    alike = [entry for entry in scored if entry.data == scored[0].data]
    best = min((entry.model["aicc"] for entry in alike), default=0.0)
    return [entry.model["aicc"] - best if len(alike) > 1 and entry in alike else None for entry in entries]


def _summary(entries: list[ComparedModel], labels: dict[str, Label], deltas: list[float | None]) -> Table:
    rows: list[list[Cell]] = [
        [terms.ENGINE, *(entry.model["engine"] for entry in entries)],
        [
            terms.VERDICT,
            *(VERDICT_WORDS[entry.model.get("risk", entry.model)["verdict"]] for entry in entries),
        ],
    ]
    for name in _ESTIMATES:
        values = [entry.model["estimates"].get(name, {}).get("value") for entry in entries]
        if any(value is not None for value in values):
            rows.append([labels.get(name, Label(name)).heading, *values])
    rows += [["−ln L", *(entry.model["nll"] for entry in entries)], ["ΔAICc", *deltas]]
    note = Text(
        "ΔAICc is given only among fits to the same data without priors or penalties.",
        "ΔAICc se da solo entre ajustes a los mismos datos, sin previas ni penalizaciones.",
    )
    return Table(
        "comparison",
        Text("Estimates", "Estimaciones"),
        [terms.QUANTITY, *(entry.label for entry in entries)],
        rows,
        [note],
    )


def _advice(entries: list[ComparedModel], mass: Words) -> Iterator[Table]:
    rows: list[list[Cell]] = [
        [
            entry.label,
            each["scenario"],
            each["target"],
            each["horizon"],
            Share(each["max_risk"]),
            each["catch_year"],
            each["cba"],
            each["cba_error"],
            VERDICT_WORDS[entry.model["risk"]["verdict"]],
        ]
        for entry in entries
        for each in entry.model.get("risk", {}).get("advice", [])
    ]
    headers = [
        terms.MODEL,
        terms.SCENARIO,
        terms.TARGET,
        terms.HORIZON,
        terms.ALLOWED_RISK,
        terms.YEAR,
        with_unit("CBA", mass),
        with_unit(terms.MONTE_CARLO_ERROR, mass),
        terms.VERDICT,
    ]
    if rows:
        yield Table("comparison_cba", terms.CBA, headers, rows, list(_source_notes(entries)), "risk")


def _source_notes(entries: list[ComparedModel]) -> Iterator[Text]:
    """CBAs that hold different uncertainty differ for that reason alone. Older results do not list theirs."""
    by_sources: dict[tuple[str, str], list[str]] = {}
    for entry in entries:
        if sources := entry.model.get("risk", {}).get("sources"):
            held = "; ".join(each["name"] for each in sources if each["held"])
            lacking = "; ".join(each["name"] for each in sources if each["needed"] and not each["held"])
            by_sources.setdefault((held, lacking), []).append(entry.label)
    for (held, lacking), labels in by_sources.items():
        yield joined(
            " ",
            joined("", labels, ":"),
            Text("The risk includes: {names}.", "El riesgo incluye: {names}.", names=held) if held else "",
            Text("It leaves out: {names}.", "No incluye: {names}.", names=lacking) if lacking else "",
        )


def _trajectories(entries: list[ComparedModel], labels: dict[str, Label]) -> Iterator[Chart]:
    panels: list[Panel] = []
    for name in ("biomass", "ssb", "F", "recruits"):
        layers: list[Layer] = [
            Line(
                [int(year) for year in series],
                list(series.values()),
                entry.label,
                colour,
                ("solid", "dashed")[colour // 8 % 2],
            )
            for colour, entry in enumerate(entries)
            if (series := entry.model["series"].get(name))
        ]
        if layers:
            panels.append(Panel(terms.YEAR, labels[name].heading, layers))
    if panels:
        yield Chart("comparison", Text("Trajectories", "Trayectorias"), panels)


def _shown(value: Any) -> Cell:
    if isinstance(value, list):
        return joined(", ", *value) if len(value) <= 8 else joined(" … ", value[0], value[-1])
    return str(value).lower() if isinstance(value, bool) else value


def compare_entries(entries: list[ComparedModel]) -> Findings:
    units = Units.read(entries[0].stock["units"])
    labels, deltas = common_labels(units) | _GENERAL_LABELS, aicc_differences(entries)
    inputs = [entry.inputs() for entry in entries]
    by_key = {key: [each.get(key) for each in inputs] for each in inputs for key in each}
    differences = {key: values for key, values in by_key.items() if any(value != values[0] for value in values)}
    rows: list[list[Cell]] = [[key, *map(_shown, values)] for key, values in differences.items()]
    title = Text("Inputs and settings that differ", "Datos y opciones que difieren")
    headers: list[Words] = [Text("Key", "Clave"), *(entry.label for entry in entries)]
    count = Text(
        "{count} differences; comparison_inputs.csv has them all.",
        "{count} diferencias; todas están en comparison_inputs.csv.",
        count=len(rows),
    )
    exhibits: list[Exhibit] = [
        _summary(entries, labels, deltas),
        *_advice(entries, units.biomass_label),
        *_trajectories(entries, labels),
    ]
    exhibits.append(
        Table("comparison_inputs", title, headers, rows, (), "methods", len(rows) > _MOST_DIFFERENCES_SHOWN)
    )
    if len(rows) > _MOST_DIFFERENCES_SHOWN:
        exhibits.append(
            Table("comparison_inputs_first", title, headers, rows[:_MOST_DIFFERENCES_SHOWN], [count], "methods")
        )
    checks = []
    if len({str(entry.stock["units"]) for entry in entries}) > 1:
        finding = Text(
            "The results are in different units; the headings show those of the first.",
            "Los resultados están en unidades distintas; los encabezados muestran las del primero.",
        )
        checks.append(Check("units_differ", "caution", finding))
    outcomes = [
        (entry.model["estimates"], [each["cba"] for each in entry.model.get("risk", {}).get("advice", [])])
        for entry in entries
    ]
    if differences and all(outcome == outcomes[0] for outcome in outcomes):
        finding = Text(
            "The differences change no estimate and no CBA.", "Las diferencias no cambian ninguna estimación ni CBA."
        )
        next_step = Text(
            "A varied setting may be unused, or overridden by a fleet or a scenario.",
            "Puede que la opción variada no se use, o que la reemplace la de una flota o un escenario.",
        )
        checks.append(Check("no_effect", "note", finding, next_step))
    values = {
        "models": [
            {
                "label": entry.label,
                "stock": entry.stock["name"],
                "model": entry.name,
                "verdict": entry.model["verdict"],
                "aicc": entry.model["aicc"],
                "delta_aicc": delta,
            }
            for entry, delta in zip(entries, deltas, strict=True)
        ],
        "differences": differences,
    }
    return Findings("comparison", values, exhibits, checks)
