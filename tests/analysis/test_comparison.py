import json

import pytest

import fishassess
from tests.support import STOCKS, run_cli, shipped, shipped_fit, value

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
    (tmp_path / "ling.yaml").write_text(
        (STOCKS / "ling.yaml").read_text(encoding="utf-8").replace("1990: 35349", "1990: 30000"), encoding="utf-8"
    )
    for out, stock in (("old", STOCKS / "ling.yaml"), ("new", "ling.yaml")):
        run_cli("risk", stock, "--out", out, "--replicates", 50, "--no-plots", cwd=tmp_path)
    done = run_cli("compare", "old/ling", "new/ling/results.json", "--json", "--no-plots", cwd=tmp_path)
    comparison = json.loads(done.stdout)["comparison"]
    assert comparison["differences"] == {"catch.1990": [35349, 30000]}
    assert [model["delta_aicc"] for model in comparison["models"]] == [None, None]
    assert (tmp_path / "results/stored-comparison/comparison_cba.csv").exists()


def test_weights_pool_the_risk(tmp_path):
    arguments = ("--weight", "published=3", "--weight", "fox=1", "--replicates", 200, "--no-plots", "--json")
    document = json.loads(run_cli("compare", STOCKS / "ling.yaml", *arguments, cwd=tmp_path).stdout)
    published, fox = (model["risk"]["advice"][0]["cba"] for model in document["stocks"][0]["models"].values())
    pooled = document["comparison"]["pooled_risk"]
    assert pooled["weights"] == [0.75, 0.25]
    assert min(fox, published) < pooled["advice"][0]["cba"] < max(fox, published)
