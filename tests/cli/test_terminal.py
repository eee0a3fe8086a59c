"""What the commands print, run in this process."""

import json
import re

import pytest
from typer.testing import CliRunner

import fishassess
from fishassess.cli.main import app
from fishassess.cli.messages import print_error
from fishassess.output.overview import baseline_sentence
from tests.support import STOCKS, simulated_document


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("COLUMNS", raising=False)
    document = simulated_document()
    document["models"]["fox"] = {"engine": "production", "form": "fox"}
    fishassess.save_stock(fishassess.stock_from(document), tmp_path / "two.yaml")

    def printed(*arguments, replicates=50):
        flags = ["--no-plots", "--workers", "1", "--replicates", str(replicates)]
        lines = CliRunner().invoke(app, [*map(str, arguments), *flags], catch_exceptions=False).stdout.splitlines()
        assert max(map(len, lines)) <= 80
        return lines

    return printed


def stored(path):
    return json.loads(path.read_bytes())["stocks"][0]["models"]


def test_ling_is_one_table_and_each_caveat_once_in_fifty_lines(run, tmp_path):
    lines = run("fit", STOCKS / "ling.yaml", replicates=100)
    models = stored(tmp_path / "results/ling/results.json")
    assert len(lines) <= 50
    for name, model in models.items():
        row = next(line.split() for line in lines if line.startswith(f"{name} "))
        expected = [model["estimates"][key]["value"] for key in ("B_last", "depletion", "F_over_Fmsy", "MSY")]
        assert [float(cell.replace(",", "")) for cell in row[1:5]] == pytest.approx(expected, rel=1e-3, abs=0.0051)
        assert row[5] == model["verdict"]
    codes = re.findall(r"(?m)^- \w+ \((\w+)\)", "\n".join(lines))
    assert sorted(codes) == sorted({check["code"] for model in models.values() for check in model["checks"]})


def test_details_or_a_single_model_give_the_full_tables(run):
    counts = [
        sum(line.startswith("Estimates") for line in run("fit", "two.yaml", *flags, replicates=0))
        for flags in ([], ["--details"], ["--model", "fox"])
    ]
    assert counts == [0, 2, 1]


def test_risk_ends_with_the_cba_its_question_its_change_and_its_verdict(run, tmp_path):
    ending = " ".join(
        "\n".join(run("risk", "two.yaml", "--max-risk", "20%", "--horizon", 2030)).split("\n\n")[-1].split()
    )
    risk, last = stored(tmp_path / "results/two/results.json")["model"]["risk"], simulated_document()["catch"][2019]
    cba = risk["advice"][0]["cba"]
    assert float(re.search(r"CBA for 2020: ([\d,]+) t\.", ending)[1].replace(",", "")) == pytest.approx(cba, rel=0.05)
    assert "within 20% the risk of being below 30% of the unfished level in 2030." in ending
    assert f"{cba / last - 1:+.0%}. Verdict: {risk['verdict']}." in ending
    assert ending.startswith("Illustrative data")


def test_the_closed_loop_has_one_verdict_and_folds_those_of_its_models(run):
    counts = [
        sum(line.startswith(word) for line in run("mse", "two.yaml", "--simulations", 5, "--horizon", 2023, *flags))
        for word, flags in (("Verdict", []), ("Estimates", []), ("Estimates", ["--details"]))
    ]
    assert counts == [1, 0, 1]


def test_a_batch_says_whether_its_baseline_held(run, tmp_path):
    (tmp_path / "all.yaml").write_text("stocks: [two.yaml]\nsteps: [fit]\nbaseline: base.json\n")
    assert run("batch", "all.yaml", "--save-baseline", replicates=0)[-1] == "The baseline was saved."
    assert run("batch", "all.yaml", replicates=0)[-1].startswith("The baseline held")
    baseline = json.loads((tmp_path / "base.json").read_bytes())
    baseline["stocks"]["two.yaml"]["fox"]["estimates"]["MSY"] *= 2
    (tmp_path / "base.json").write_text(json.dumps(baseline))
    assert run("batch", "all.yaml", replicates=0)[-1] == "The baseline did not hold. Differences: 1."
    assert str(baseline_sentence(None, saving=False, failed=False)) == "No baseline was checked."
    assert "not saved" in str(baseline_sentence(None, saving=True, failed=True))


@pytest.mark.parametrize(("flags", "expected"), [([], "Fix: Raise"), (["--lang", "es"], "Solución: Aumente")])
def test_an_error_that_ends_the_command_is_in_its_language(flags, expected, capsys):
    print_error(CliRunner().invoke(app, ["fit", "--workers", "0", *flags]).exception)
    assert expected in capsys.readouterr().err
