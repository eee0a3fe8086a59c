"""The estimates, tables and charts of a projection matrix."""

import numpy as np

from fishassess.common.arrays import Array
from fishassess.common.checks import Check
from fishassess.common.exhibits import Bars, Chart, Exhibit, Line, Panel, Table
from fishassess.common.text import Text, Words
from fishassess.dynamics.matrix import dominant, generation_time, net_reproductive_rate, perturbation
from fishassess.engines.labels import Label

LABELS = {
    "lambda": Label(Text("Growth factor λ", "Tasa finita de crecimiento λ"), Text("per year", "por año")),
    "net_reproductive_rate": Label(Text("Net reproductive rate", "Tasa reproductiva neta")),
    "generation_time": Label(Text("Generation time", "Tiempo generacional"), Text("years", "años")),
    "first_class_share": Label(Text("First class, in the stable structure", "Primera clase, en la estructura estable")),
}
_CLASS = Text("Age or class", "Edad o clase")
_STRUCTURE = Text("Stable structure", "Estructura estable")
_VALUE = Text("Reproductive value", "Valor reproductivo")
_ELASTICITY = Text("Elasticity", "Elasticidad")


def matrix_estimates(matrices: Array) -> dict[str, Array]:
    if len(matrices) > 1 and (matrices == matrices[0]).all():
        # With no rate estimated, every draw has the same eigenproblem.
        return {name: values.repeat(len(matrices)) for name, values in matrix_estimates(matrices[:1]).items()}
    growth, structure = dominant(matrices)
    net_rate = net_reproductive_rate(matrices)
    return {
        "lambda": growth,
        "net_reproductive_rate": net_rate,
        "generation_time": generation_time(matrices, growth, net_rate),
        "first_class_share": structure[:, 0],
    }


def matrix_details(matrix: Array) -> dict[str, Array]:
    effects = {name: values[0] for name, values in perturbation(matrix[None])._asdict().items()}
    return {"projection_matrix": matrix, "stable_structure": dominant(matrix[None])[1][0]} | effects


def matrix_checks(matrix: Array) -> list[Check]:
    checks = []
    moduli = np.sort(np.abs(np.linalg.eigvals(matrix)))
    if len(moduli) > 1 and moduli[-2] > (1 - 1e-8) * moduli[-1]:
        finding = Text(
            "The matrix has no single dominant eigenvalue, so the population cycles or dies out without reaching "
            "the stable structure.",
            "La matriz no tiene un único autovalor dominante: la población oscila o se extingue sin alcanzar la "
            "estructura estable.",
        )
        checks.append(Check("no_stable_structure", "caution", finding, Text("Check the rates.", "Revise las tasas.")))
    if len(columns := np.flatnonzero(matrix[1:].sum(axis=0) > 1 + 1e-9)):
        finding = Text(
            "Survival adds up to more than 1 in column {columns} of the matrix.",
            "La supervivencia suma más de 1 en la columna {columns} de la matriz.",
            columns=(columns + 1).tolist(),
        )
        next_step = Text(
            "Columns are the class of origin, and the first row is fertility.",
            "Las columnas son la clase de origen, y la primera fila es la fertilidad.",
        )
        checks.append(Check("survival_above_one", "unreliable", finding, next_step))
    return checks


def matrix_exhibits(matrix: Array) -> list[Exhibit]:
    details, classes = matrix_details(matrix), np.arange(len(matrix))
    of_fertility, of_survival = details["elasticities"][0], details["elasticities"][1:].sum(axis=0)
    fertility, survival = Text("Fertility", "Fertilidad"), Text("Survival", "Supervivencia")
    columns: list[tuple[Words, Array]] = [
        (survival, matrix[1:].sum(axis=0)),
        (fertility, matrix[0]),
        (_STRUCTURE, details["stable_structure"]),
        (_VALUE, details["reproductive_value"]),
        (Text("Elasticity of survival", "Elasticidad de la supervivencia"), of_survival),
        (Text("Elasticity of fertility", "Elasticidad de la fertilidad"), of_fertility),
    ]

    def rows(values: Array) -> list[list[float]]:
        return [[number, *row] for number, row in enumerate(values.tolist())]

    title, corner = Text("Life table", "Tabla de vida"), Text("To \\ from", "Hacia \\ desde")
    squares = {
        "projection_matrix": Text("Projection matrix", "Matriz de proyección"),
        "sensitivities": Text("Sensitivities of λ", "Sensibilidades de λ"),
        "elasticities": Text("Elasticities of λ", "Elasticidades de λ"),
    }
    panels = [
        Panel(_CLASS, _STRUCTURE, [Bars(classes, details["stable_structure"])]),
        Panel(_CLASS, _VALUE, [Bars(classes, details["reproductive_value"])]),
        Panel(_CLASS, _ELASTICITY, [Line(classes, of_survival, survival), Line(classes, of_fertility, fertility, 1)]),
    ]
    return [
        Table(
            "life_table",
            title,
            [_CLASS, *(heading for heading, _ in columns)],
            rows(np.column_stack([values for _, values in columns])),
            (),
            "reference",
        ),
        *(
            Table(name, heading, [corner, *classes.tolist()], rows(details[name]), (), "reference", True)
            for name, heading in squares.items()
        ),
        Chart("life_table", title, panels, "reference", columns=3),
    ]
