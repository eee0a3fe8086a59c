import json

import pytest

import fishassess
from fishassess.analysis.comparison import ComparedModel, compare_entries
from tests.advice.known import known_fit
from tests.support import STOCKS, by_year, codes, run_cli, shipped, shipped_fit, value

POINT = fishassess.Profile(replicates=0, plots=False, risk={"simulations": 100})


def deltas(comparison):
    return [model["delta_aicc"] for model in comparison.findings.values["models"]]


def test_aicc_is_compared_only_on_the_same_data():
    same = fishassess.compare(shipped("ling"), ["schaefer", "fox"], config=POINT)
    assert deltas(same) == pytest.approx([0, shipped_fit("ling", "fox").aicc - shipped_fit("ling", "schaefer").aicc])
    assert same.findings.values["differences"] == {"model.form": ["schaefer", "fox"]}
    assert deltas(fishassess.compare(shipped("hake_zcpau"), config=POINT)) == [None, None]


def test_varying_natural_mortality_takes_the_model_that_uses_it():
    comparison = fishassess.compare(shipped("ling"), vary={"natural_mortality": [0.15, 0.25]}, config=POINT)
    sizes = [stock["models"]["aspm"]["estimates"]["SSB0"]["value"] for stock in comparison.stocks]
    assert sizes == pytest.approx([value(shipped_fit("ling", name), "SSB0") for name in ("aspm_m015", "aspm_m025")])
    with pytest.raises(fishassess.InputError, match="would change nothing"):
        fishassess.compare(shipped("ling"), ["fox"], vary={"natural_mortality": [0.1]}, config=POINT)


@pytest.mark.parametrize(
    ("key", "values", "where"),
    [
        ("r", [0.2, 0.3], "model.parameters.r.fixed"),
        ("indices.cpue.timing", ["start", 0.5], "indices.cpue.timing"),
        ("max_risk", [0.05, 0.2], "model.risk.max_risk"),
    ],
)
def test_any_setting_can_be_varied(key, values, where):
    assert (
        fishassess.compare(shipped("ling"), vary={key: values}, config=POINT).findings.values["differences"][where]
        == values
    )


def test_stored_results_show_which_inputs_changed(tmp_path):
    written = shipped("ling").document()
    for out, stock in (("old", written), ("new", written | {"catch": written["catch"] | {1990: 30000}})):
        results = fishassess.assess(fishassess.stock_from(stock), ["published"], [fishassess.risk], config=POINT)
        (tmp_path / out).mkdir()
        (tmp_path / out / "results.json").write_text(json.dumps(fishassess.result_document([results])))
    done = run_cli("compare", "old", "new/results.json", "--json", "--no-plots", cwd=tmp_path)
    comparison = json.loads(done.stdout)["comparison"]
    assert comparison["differences"] == {"catch.1990": [35349, 30000]}
    assert [model["delta_aicc"] for model in comparison["models"]] == [None, None]
    assert (tmp_path / "results/stored-comparison/comparison_cba.csv").exists()


def test_different_units_and_changes_without_effect_are_told():
    def compared(**changes):
        stocks = [fishassess.stock_from(known_fit().stock.document() | each) for each in ({}, changes)]
        documents = fishassess.result_document([fishassess.assess(each, config=POINT) for each in stocks])["stocks"]
        return codes(compare_entries([ComparedModel(str(at), each, "model") for at, each in enumerate(documents)]))

    assert compared(notes="Reworded.") == {"no_effect"}
    assert "units_differ" in compared(units={"catch": "kg"})
    assert compared(catch=by_year([90] * 5, 1995)) == set()


def test_each_cba_says_what_its_risk_holds():
    tables = {
        each.name: each for each in fishassess.compare(shipped("ling"), "published", config=POINT).findings.exhibits
    }
    assert str(tables["comparison_cba"].notes[0]).startswith("published: It leaves out: estimation error; past process")


def test_weights_pool_the_risk(tmp_path):
    arguments = ("--weight", "published=3", "--weight", "fox=1", "--replicates", 100, "--no-plots", "--json")
    document = json.loads(run_cli("compare", STOCKS / "ling.yaml", *arguments, cwd=tmp_path).stdout)
    published, fox = (model["risk"]["advice"][0]["cba"] for model in document["stocks"][0]["models"].values())
    pooled = document["comparison"]["pooled_risk"]
    assert pooled["weights"] == [0.75, 0.25]
    assert min(fox, published) < pooled["advice"][0]["cba"] < max(fox, published)
