"""Settings by name and age, and `model.cfg`, as the parameters that they make."""

import numpy as np
import pytest

import fishassess
from fishassess import InputError
from tests.engines.sam.simulated import Truth, model_of, rows
from tests.support import run_cli

TRUTH = Truth(2, years=6)


def structure_of(**model):
    document = TRUTH.document(**model)
    document["indices"]["second"] = document["indices"]["survey"]
    return model_of(document).structure


def pattern(*keys):
    """Keys renumbered in order of appearance, with -1 for none."""
    flat = np.concatenate([np.ravel(each) for each in keys]).tolist()
    seen = list(dict.fromkeys(key for key in flat if key >= 0))
    return [seen.index(key) if key >= 0 else -1 for key in flat]


def patterns(structure):
    catch, *surveys = structure.keys
    return {
        "keyLogFsta": structure.f_state.tolist(),
        "keyVarF": pattern(structure.f_sd),
        "keyVarLogN": pattern(structure.n_sd),
        "keyLogFpar": pattern(*(each.level[0] for each in surveys)),
        "keyQpow": pattern(*(each.power for each in surveys)),
        "keyVarObs": pattern(*(each.sd for each in structure.keys)),
        "keyCorObs": pattern(*(each.distance for each in structure.keys)),
        "keyParScaledYA": pattern(catch.level[1:3]),
    }


@pytest.mark.parametrize(
    ("model", "key", "expected"),
    [
        ({}, "keyLogFsta", [0, 1, 2, 3, 3]),
        ({}, "keyLogFpar", [0, 1, 2, 2, 3, 4, 5, 5]),
        ({}, "keyVarLogN", [0, 1, 1, 1, 1]),
        ({}, "keyVarObs", [0] * 5 + [1] * 4 + [2] * 4),
        ({}, "keyQpow", [-1] * 8),
        ({"f_plateau_age": 3}, "keyLogFsta", [0, 1, 2, 2, 2]),
        ({"f_states": [{"none": 1}, "2-3"]}, "keyLogFsta", [-1, 0, 0, 1, 1]),
        ({"f_sd": [1]}, "keyVarF", [0, 1, 1, 1]),
        ({"q_plateau_age": 2, "surveys": {"second": {"q_plateau_age": 4}}}, "keyLogFpar", [0, 1, 1, 1, 2, 3, 4, 5]),
        ({"power_max_age": 3}, "keyQpow", [0, 1, 2, 2, 3, 4, 5, 5]),
        ({"power_max_age": 1}, "keyQpow", [0, -1, -1, -1, 1, -1, -1, -1]),
        (
            {"catch": {"sd": [{"a": "4+"}]}, "surveys": {"second": {"sd": "a"}}},
            "keyVarObs",
            [0, 0, 0, 1, 1] + [2] * 4 + [1] * 4,
        ),
        ({"surveys": {"second": {"correlation": [1]}}}, "keyCorObs", [-1] * 7 + [0, 1, 1]),
        ({"catch": {"scaling": {"1991-1992": "all"}}}, "keyParScaledYA", [0] * 5 + [1] * 5),
        ({"catch": {"scaling": {"1991-1992": {"young": "1-2"}}}}, "keyParScaledYA", [0, 0, -1, -1, -1] * 2),
    ],
)
def test_settings_share_parameters_as_they_say(model, key, expected):
    assert patterns(structure_of(**model))[key] == expected


@pytest.mark.parametrize(
    ("model", "message"),
    [
        ({"f_states": [1, "1-3"]}, "f_states: age 1 is in two groups"),
        ({"f_states": ["3-1"]}, "'3-1' is not a range"),
        ({"f_sd": [9]}, r"f_sd: age 9 is not among .* \(1-5\)"),
        ({"f_states": [{"none": "2-4"}]}, "fbar_ages: only ages 1, 5 are fished"),
        ({"f_states": "none"}, "no catch informs the F"),
        ({"f_sd": "none"}, "every age needs a standard deviation"),
        ({"catch": {"sd": "none"}}, "every age needs a standard deviation"),
        ({"n_sd": "none"}, "every age needs a standard deviation"),
        ({"surveys": {"surve": {}}}, "Did you mean 'survey'"),
        ({"surveys": {"survey": {"q": "eahc"}}}, "Did you mean 'each'"),
        ({"catch": {"scaling": {"1991-1993": "all", 1993: "all"}}}, "1993 is scaled twice"),
        ({"recruitment": "hockey_stick", "recruitment_process": "curve"}, "cannot be fitted inside"),
    ],
)
def test_bad_settings_are_refused_at_their_key(model, message):
    with pytest.raises(InputError, match=message):
        structure_of(**model)


def test_a_surveys_old_ages_join_the_plus_group_and_its_effort_divides():
    document = TRUTH.document(plus_group=3, fbar_ages=[1, 2])
    document["indices"]["survey"] |= {
        "effort": dict.fromkeys(range(1990, 1996), 4),
        "exclude": [{"years": 1991, "ages": 1}],
    }
    survey = model_of(document).structure.fleets[1]
    expected = np.column_stack([TRUTH.survey[:6, :2], TRUTH.survey[:6, 2:].sum(axis=1)]) / 4
    expected[1, 0] = np.nan
    assert survey.time == 0.5 and np.exp(survey.log_values) == pytest.approx(expected, nan_ok=True)


def test_a_biomass_index_keeps_its_ages_and_relative_cvs():
    cvs = dict(zip(range(1990, 1996), [0.1, 0.4] * 3, strict=True))
    index = TRUTH.egg_index(ages=[2, 3], cv=cvs, power="estimated")
    structure = model_of(TRUTH.document() | {"indices": {"eggs": index}}).structure
    eggs, ratio = structure.fleets[1], (np.log(1.16) / np.log(1.01)) ** 0.25
    assert eggs.weights[0] == pytest.approx([0, 0.4, 0.6, 0, 0])
    assert np.exp(eggs.known_log_sd) == pytest.approx([1 / ratio, ratio] * 3)
    assert min(structure.keys[1].sd[0], structure.keys[1].power[0]) >= 0
    with pytest.raises(InputError, match="not of exploitable biomass"):
        model_of(TRUTH.document() | {"indices": {"eggs": TRUTH.egg_index(measures="exploitable")}})


@pytest.fixture
def folder(tmp_path):
    """Catch at ages 1-5, a survey at ages 1-4 and a biomass index."""

    def lines(table):
        return "\n".join(" ".join(map(str, row)) for row in rows(table).values())

    tables = {"cn": TRUTH.catch, "cw": TRUTH.weight, "sw": TRUTH.weight, "mo": TRUTH.maturity, "nm": 0.25}
    for name, table in tables.items():
        (tmp_path / f"{name}.dat").write_text(f"{name}\n1 1\n1990 1995\n1 5\n1\n{lines(table * np.ones((6, 5)))}\n")
    at_age, eggs = (lines(np.column_stack([np.ones(7), each])) for each in (TRUTH.survey, TRUTH.eggs))
    fleets = f"trawl\n1990 1996\n1 1 0.4 0.6\n1 4\n{at_age}\neggs\n1990 1996\n1 1 0.2 0.4\n-1 -1\n{eggs}\n"
    (tmp_path / "survey.dat").write_text(f"surveys\n102\n{fleets}")
    return tmp_path


def imported(folder, **keys):
    text = "".join(f"# a comment\n${name}\n{values}\n".replace(" / ", "\n") for name, values in keys.items())
    (folder / "model.cfg").write_text(text)
    return model_of(fishassess.import_sam(folder).stock.document()).structure


def test_any_sharing_in_model_cfg_is_kept(folder):
    structure = imported(
        folder,
        maxAgePlusGroup="0 1 0",
        keyLogFsta="-1 1 0 1 2 / -1 -1 -1 -1 -1 / -1 -1 -1 -1 -1",
        keyVarF="9 0 1 7 1 / -1 -1 -1 -1 -1 / -1 -1 -1 -1 -1",
        corFlag=1,
        keyVarLogN="0 1 0 2 2",
        keyLogFpar="-1 -1 -1 -1 -1 / 0 -1 1 0 5 / 1 -1 -1 -1 -1",
        keyQpow="-1 -1 -1 -1 -1 / 0 0 -1 -1 -1 / 1 -1 -1 -1 -1",
        keyVarObs="-1 0 0 1 1 3 / 2 2 0 0 -1 3 / 1 -1 -1 -1 -1 3",
        obsCorStruct='"AR" "AR" "ID"',
        keyCorObs="NA 0 0 1 / 1 2 2 -1 / -1 -1 -1 -1",
        keyBiomassTreat="-1 -1 5",
        stockRecruitmentModelCode=2,
        noScaledYears=2,
        keyScaledYears="1992 1991",
        keyParScaledYA="-1 0 0 2 2 / -1 0 0 1 -1",
    )
    assert patterns(structure) == {
        "keyLogFsta": [-1, 1, 0, 1, 2],
        "keyVarF": [0, 1, 0],
        "keyVarLogN": [0, 1, 0, 2, 2],
        "keyLogFpar": [0, -1, 1, 0, 1],
        "keyQpow": [0, 0, -1, -1, -1],
        "keyVarObs": [-1, 0, 0, 1, 1, 2, 2, 0, 0, 1],
        "keyCorObs": [-1, 0, 0, 1, 1, 2, 2],
        "keyParScaledYA": [-1, 0, 0, 1, -1, -1, 0, 0, 2, 2],
    }
    assert (structure.f_correlation, structure.curve, structure.life.plus_group) == ("equal", "beverton_holt", False)
    assert structure.fleets[1].plus_group and structure.fleets[2].time == pytest.approx(0.3)


@pytest.mark.parametrize(
    ("name", "values"),
    [
        *(
            (name, 1)
            for name in ("fracMixF", "stockWeightModel", "mortalityModel", "initState", "keyVarLogP", "newKey")
        ),
        *(
            ("corFlag", 3),
            ("stockRecruitmentModelCode", 61),
            ("keyBiomassTreat", "-1 -1 2"),
            ("keyXtraSd", "1 1990 1 0"),
        ),
        *(("obsCorStruct", '"ID" "US" "ID"'), ("obsLikelihoodFlag", '"ALN" "LN" "LN"'), ("predVarObsLink", "-1 NA 0")),
        ("keyLogFsta", "0 1 2 3 3 / 4 4 4 4 4 / -1 -1 -1 -1 -1"),
        *(("keyLogFpar", "0 1"), ("keyVarLogN", "0 1 x 1 1"), ("keyVarLogN", "0 1 -1 1 1"), ("keyVarLogN", "0 1")),
        *(("minAge", 2), ("fbarRange", "4 2"), ("noScaledYears", 1)),
    ],
)
def test_keys_that_cannot_be_honoured_are_refused_by_name_and_line(folder, name, values):
    with pytest.raises(InputError, match=rf"model\.cfg:2: {name}: "):
        imported(folder, **{name: values})


def test_the_command_imports_a_folder_without_model_cfg(folder):
    done = run_cli("import", "sam", folder, "--out", "stock.yaml", cwd=folder)
    assert done.returncode == 0 and "there is no model.cfg" in done.stderr and "fbar_ages" in done.stderr
    structure = model_of(fishassess.load_stock(folder / "stock.yaml").document()).structure
    assert patterns(structure)["keyLogFpar"] == [0, 1, 2, 2, 3]
    assert structure.years[-1] == 1996 and structure.fleets[2].time is None
