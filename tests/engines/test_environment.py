import numpy as np
import pytest

import fishassess
from tests.engines.test_aspm import CATCH, document, point_fit, simulated
from tests.support import by_year, codes, fit_document, shipped_fit, value

ANOMALY = np.random.default_rng(3).normal(0, 0.4, len(CATCH))


def with_effect(target, form, parameters, covariate=ANOMALY):
    stock = document(CATCH / 2, pulse={"time": 0.5}, environment={target: {"covariate": "sst", "form": form}})
    stock["models"]["model"]["parameters"] |= parameters
    return stock | {"covariates": {"sst": by_year(covariate)}}


@pytest.mark.parametrize("target", ["survival", "recruitment"])
@pytest.mark.parametrize("form", ["logit", "log_linear"])
def test_an_effect_is_recovered(target, form):
    fit = point_fit(simulated(with_effect(target, form, {f"{target}_effect": -0.8}), parameters={"h": 0.7}))
    assert value(fit, f"{target}_effect") == pytest.approx(-0.8, rel=1e-3)


def aicc_gain(effect, seed):
    drawn = simulated(with_effect("survival", "logit", {"survival_effect": effect}), 0.1, seed, parameters={"h": 0.7})
    with_it = point_fit(drawn).aicc
    drawn["models"]["model"]["environment"] = None
    return point_fit(drawn).aicc - with_it


@pytest.mark.usefixtures("few_starts")
def test_aicc_finds_an_effect_only_where_there_is_one():
    assert all(aicc_gain(-0.8, seed) > 10 for seed in range(2))
    assert sum(aicc_gain(0.0, seed) > 2 for seed in range(4)) <= 1


def test_the_power_form_sets_survival_as_printed():
    temperature = 18 + ANOMALY
    parameters = {"survival_alpha": 0.2, "survival_beta": 0.5, "survival_gamma": -3}
    stock = with_effect("survival", "power", parameters, temperature) | {"catch": by_year(0 * CATCH)}
    numbers = fit_document(stock).solution.at_age["numbers"].values[0]
    assert numbers[1:, 2] / numbers[:-1, 1] == pytest.approx(0.2 + 0.5 * (temperature / temperature.mean()) ** -3)


def test_the_power_form_refuses_a_base_it_cannot_raise():
    with pytest.raises(fishassess.InputError, match=r"cannot raise sst .* not above zero in 19"):
        fit_document(with_effect("survival", "power", {}))
    squared = {"survival_alpha": 2, "survival_beta": 0.0001, "survival_gamma": 2}
    assert "survival_out_of_range" in codes(fit_document(with_effect("survival", "power", squared)))


def test_a_mass_mortality_kills_the_stated_share():
    numbers = fit_document(document(0 * CATCH, mass_mortality={1985: 0.9})).solution.at_age["numbers"].values[0]
    assert numbers[6, 1:] / numbers[5, 1:] == pytest.approx(0.1)


def test_covariate_scenarios_move_the_projection():
    stock = with_effect("survival", "logit", {"survival_effect": -0.8})
    futures = {"mean": None, "warm": 0.5, "warming": {2010: 0, 2011: 0.5}, "past": "resample"}
    stock["risk"]["scenarios"] = {name: {"covariates": future and {"sst": future}} for name, future in futures.items()}
    advice = fishassess.risk(fit_document(stock), f=0, simulations=200)
    mean, warm, warming, past = (option.future for option in advice.options)
    assert warm.biomass[2012] < warming.biomass[2012] < mean.biomass[2012]
    assert np.ptp(mean.biomass_quantiles[:, -1]) == 0 < np.ptp(past.biomass_quantiles[:, -1])


def test_the_illustrative_clam_prefers_the_model_it_was_drawn_from():
    assert shipped_fit("clam", "temperature").aicc < shipped_fit("clam", "no_temperature").aicc - 10
