"""Every name that `import fishassess` offers. These keep working in later releases."""

from fishassess.advice.outcomes import Advice
from fishassess.analysis.findings import Findings
from fishassess.analysis.fit import Estimate, Fit
from fishassess.api.assessment import assess
from fishassess.api.core import fit, risk
from fishassess.common.errors import FishassessError, FitError, InputError
from fishassess.output.document import result_document
from fishassess.output.files import write_results
from fishassess.output.results import StockResults
from fishassess.stock.run import Profile, load_profile
from fishassess.stock.schema import Stock, load_stock, stock_from

__all__ = [
    "Advice",
    "Estimate",
    "Findings",
    "FishassessError",
    "Fit",
    "FitError",
    "InputError",
    "Profile",
    "Stock",
    "StockResults",
    "assess",
    "fit",
    "load_profile",
    "load_stock",
    "result_document",
    "risk",
    "stock_from",
    "write_results",
]
