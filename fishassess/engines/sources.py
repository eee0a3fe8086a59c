"""Sources of uncertainty that several engines name."""

from fishassess.common.sources import Source
from fishassess.common.text import Text

PARAMETERS = Source("parameters", Text("error in the estimated parameters", "error de los parámetros estimados"))
INDEX_ERROR = Source("index_error", Text("error in the indices", "error de los índices"))
INDEX_AUTOCORRELATION = Source(
    "index_autocorrelation",
    Text("index errors that persist between years", "errores de los índices que persisten entre años"),
)
CATCH_ERROR = Source("catch_error", Text("error in the catches", "error de las capturas"), held=False, needed=False)
FIXED_BIOLOGY = Source(
    "fixed_biology",
    Text("error in the stated biology and fixed parameters", "error de la biología indicada y de los parámetros fijos"),
    held=False,
    needed=False,
)
