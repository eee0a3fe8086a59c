"""The field's terms, worded as in the INIDEP and DINARA reports."""

from fishassess.common.text import Text

YEAR = Text("Year", "Año")
AGE = Text("Age", "Edad")
CATCH = Text("Catch", "Captura")
INDEX = Text("Index", "Índice")
MODEL = Text("Model", "Modelo")
SCENARIO = Text("Scenario", "Escenario")
TARGET = Text("Target", "Objetivo")
RISK = Text("Risk", "Riesgo")
QUANTITY = Text("Quantity", "Cantidad")
VALUE = Text("Value", "Valor")
ESTIMATE = Text("Estimate", "Estimado")
OBSERVED = Text("Observed", "Observado")
PREDICTED = Text("Predicted", "Predicho")
RESIDUAL = Text("Log residual", "Residuo logarítmico")
BIOMASS = Text("Biomass", "Biomasa")
SPAWNING_BIOMASS = Text("Spawning biomass", "Biomasa reproductiva, BR")
RECRUITS = Text("Recruits", "Reclutas")
FISHING_MORTALITY = Text("Fishing mortality F", "Mortalidad por pesca F")
STOCK_RECRUIT = Text("Stock and recruitment", "Relación stock-recluta")
PER_YEAR = Text("per year", "por año")
MSY = Text("MSY", "RMS")
BMSY = Text("Bmsy", "Brms")
FMSY = Text("Fmsy", "Frms")
B_OVER_BMSY = Text("B/Bmsy", "B/Brms")
F_OVER_FMSY = Text("F/Fmsy", "F/Frms")
YES = Text("yes", "sí")
NO = Text("no", "no")
ILLUSTRATIVE = Text(
    "Illustrative data: this is not an assessment of the real stock.",
    "Datos ilustrativos: esto no es una evaluación del stock real.",
)
