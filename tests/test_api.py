import pickle
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Literal

import numpy as np
import pytest
from matplotlib.figure import Figure

import fishassess
from fishassess.api import notebook
from fishassess.api.guarding import guarded, suits
from fishassess.common import terms
from tests.advice.known import known_fit
from tests.support import fit_document

FIT = known_fit(np.linspace(450, 550, 100))
STOCK = FIT.stock


@pytest.fixture(scope="module")
def advice():
    return fishassess.risk(FIT, catch=np.array([50, 80]), horizon=np.int64(2005), simulations=100)


def test_a_repr_is_one_short_line_with_the_answer(advice):
    assert repr(FIT) == (
        "<Fit of 'Steady' (illustrative), model 'model' (production): B_last 500; depletion 0.5; MSY 100; ok>"
    )
    assert f"CBA {advice.cba:.4g} t in 2000 for 0.3B0 by 2005; caution" in repr(advice)
    assert max(len(repr(each)) for each in (advice, advice.advice[0], advice.options[0])) < 700


def test_the_html_view_has_the_verdict_and_keeps_users_text_as_text(advice):
    assert all(
        words in advice._repr_html_() for words in ("Verdict: caution", "<table", str(terms.ILLUSTRATIVE), "leaves out")
    )
    page = fit_document(STOCK.document() | {"name": "<b>Bold</b>"}, config=fishassess.Profile(lang="es"))._repr_html_()
    assert "&lt;b&gt;Bold" in page
    assert "precaución" in page


def test_tables_are_data_frames_of_numbers_or_else_rows(advice, monkeypatch):
    frame = advice.table("cba")
    assert frame["CBA 2000 (t)"].tolist() == pytest.approx([advice.cba])
    assert (frame["Risk"].dtype, frame.attrs["verdict"]) == (float, "caution")
    assert "Riesgo" in advice.tables("es")["cba"]
    monkeypatch.setattr(notebook, "find_spec", lambda name: None)
    assert advice.table("cba")[0]["CBA 2000 (t)"] == pytest.approx(advice.cba)


def test_plots_are_figures_and_survive_pickling(advice):
    assert isinstance(pickle.loads(pickle.dumps(advice)).plot("risk_curves"), Figure)
    assert pickle.loads(pickle.dumps(fishassess.risk)) is fishassess.risk


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: fishassess.fit(FIT), "`stock` cannot be of type Fit"),
        (lambda: fishassess.fit(STOCK.document()), "stock_from"),
        (lambda: fishassess.fit(STOCK, ["model"]), "`model` cannot be of type list"),
        (lambda: fishassess.fit(STOCK, config={"seed": 1}), "`config` cannot be of type dict"),
        (lambda: fishassess.fit(STOCK, replicate=5), "Did you mean 'replicates'"),
        (lambda: fishassess.fit(), "Its arguments are: stock, model"),
        (lambda: fishassess.risk([FIT, FIT]), "pairs like"),
        (lambda: fishassess.risk([(FIT, "2")]), "of type str"),
        (lambda: fishassess.risk([(FIT, 0)]), "weight above zero"),
        (lambda: fishassess.risk(FIT, scenario=2), "`scenario`"),
        (lambda: fishassess.risk(FIT, replicates=5), "already made"),
        (lambda: fishassess.diagnose(STOCK), "Pass an object of type Fit"),
        (lambda: fishassess.report(FIT), "`stock`"),
        (lambda: fishassess.write_results(FIT), "StockResults"),
        (lambda: fishassess.result_document(FIT), "StockResults"),
        (lambda: fishassess.compare(STOCK, weights=[1, 2]), "`weights`"),
        (lambda: fishassess.load_stock(3), "Pass a path"),
        (lambda: fishassess.Profile(replicates=-1), "replicates"),
        (lambda: FIT.table("estimate"), "Did you mean 'estimates'"),
        (lambda: FIT.tables("fr"), "'fr'"),
    ],
)
def test_misuse_is_an_input_error(call, message):
    with pytest.raises(fishassess.InputError, match=message):
        call()


def test_one_name_stands_for_a_list_of_one():
    assert list(fishassess.assess(STOCK, "model", config=fishassess.Profile(replicates=0)).models) == ["model"]


def test_a_fault_that_is_not_the_callers_shows_as_itself():
    def broken(count: int) -> int:
        return len(count)

    with pytest.raises(TypeError, match="has no len"):
        guarded(broken, __name__)(3)
    assert guarded(broken, __name__)("works anyway") == 12


@pytest.mark.parametrize(
    ("hint", "good", "bad"),
    [
        (float | None, np.int64(1), "1"),
        (int, 1, 1.5),
        (str | Path, Path(), 1),
        (Sequence[str], {"a": 1}.keys(), [1]),
        (Mapping[str, int], {}, []),
        (Literal["en", "es"], "es", "fr"),
    ],
)
def test_what_suits_an_annotation(hint, good, bad):
    assert (suits(good, hint), suits(bad, hint)) == (True, False)
