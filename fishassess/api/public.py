"""Every name that `import fishassess` offers. These keep working in later releases."""

from inspect import isfunction

from fishassess.advice.outcomes import Advice
from fishassess.analysis.fit import Estimate, Fit
from fishassess.api.analyses import diagnose, reference_points
from fishassess.api.assessment import assess
from fishassess.api.authoring import check, init, json_schema
from fishassess.api.batching import BatchResults, batch
from fishassess.api.closed_loop import assess_mse, mse
from fishassess.api.comparing import Comparison, compare, compare_results, load_results
from fishassess.api.core import fit, risk
from fishassess.api.exchange import export_lowestoft, save_stock
from fishassess.api.guarding import guarded
from fishassess.api.reporting import report
from fishassess.api.samples import life_history, standardise_cpue
from fishassess.api.simulation import simulate
from fishassess.api.sustainability import assess_sustainability, sustainability, sustainability_limits
from fishassess.common.errors import FishassessError, FitError, InputError
from fishassess.common.findings import Findings
from fishassess.output.document import result_document
from fishassess.output.files import write_results
from fishassess.output.results import StockResults
from fishassess.output.sample_results import SampleResults, sample_document, write_sample_results
from fishassess.stock.lowestoft.importing import import_lowestoft
from fishassess.stock.run import Profile, load_profile
from fishassess.stock.sam_folder.importing import import_sam
from fishassess.stock.schema import Stock, load_stock, stock_from

__all__ = [
    "Advice",
    "BatchResults",
    "Comparison",
    "Estimate",
    "Findings",
    "FishassessError",
    "Fit",
    "FitError",
    "InputError",
    "Profile",
    "SampleResults",
    "Stock",
    "StockResults",
    "assess",
    "assess_mse",
    "assess_sustainability",
    "batch",
    "check",
    "compare",
    "compare_results",
    "diagnose",
    "export_lowestoft",
    "fit",
    "import_lowestoft",
    "import_sam",
    "init",
    "json_schema",
    "life_history",
    "load_profile",
    "load_results",
    "load_stock",
    "mse",
    "reference_points",
    "report",
    "result_document",
    "risk",
    "sample_document",
    "save_stock",
    "simulate",
    "standardise_cpue",
    "stock_from",
    "sustainability",
    "sustainability_limits",
    "write_results",
    "write_sample_results",
]

globals().update({name: guarded(each, __name__) for name in __all__ if isfunction(each := globals()[name])})
