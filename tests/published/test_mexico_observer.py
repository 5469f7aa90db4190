"""Hernández-Ávila and others (2022): the SIR model with three delays, and its observer."""

from functools import cache

import numpy as np
import pytest

from engine.analysis import Selection
from engine.importing.importer import import_files
from engine.models.observer.analysis import observe
from engine.models.observer.model import Parameters, run
from engine.models.observer.options import ObserverOptions, variants
from tests.support import make_dataset, reference_file

PUBLISHED = ObserverOptions.published()
OMICRON = variants()["omicron"]
OMICRON_START = (1 - 69_025 / 350_000, 69_025 / 350_000, 0)
TRUTH, TRUE_START, WRONG_START = Parameters(0.2, 0.08, 0.002, 3, 3, 3.2), (0.89, 0.01, 0.10), (0.98, 0.02, 0)


@cache
def who():
    return import_files([reference_file("world/WHO-COVID-19-global-data.zip")])


def mexico(**options):
    return observe(who(), Selection(region="Mexico"), PUBLISHED.updated(options))


def states(result, name):
    return result.tables["observer"][[f"{name}_{key}" for key in ("susceptible", "infectious", "recovered")]].to_numpy()


def test_the_omicron_model_and_the_day_it_turns_negative():
    result = observe(None, Selection(), PUBLISHED)
    model = states(result, "model")
    assert model[10] == pytest.approx((0.722126, 0.120536, 0.157338), abs=1e-6)
    assert model[20] == pytest.approx((0.681269, 0.050255, 0.268475), abs=1e-6)
    assert model[43, 1] == pytest.approx(-0.00054, abs=1e-5)
    said = [note.values for note in result.notes if note.code == "observer.out_of_range"][-1]
    assert (said["run"].code, said["group"].code) == ("observer.model", "observer.infectious")
    assert said["when"].values["day"] == np.argmax(model[:, 1] < 0)


@pytest.mark.parametrize("gains", [OMICRON.gains, (-10, -0.5, 10.5)])
def test_fed_the_models_own_y_the_observer_equals_the_model(gains):
    model = run(OMICRON.parameters, OMICRON_START, 43)
    # With time in twentieths of a day, `run` gives y at every stage of the observer's steps.
    stretched = np.array(OMICRON.parameters) * np.repeat([1 / 20, 20], 3)
    y = 20 * run(stretched, OMICRON_START, 43 * 20, steps_per_day=1).incidence
    observer = run(OMICRON.parameters, OMICRON_START, 43, gains=gains, measured=y, spacing=1 / 20)
    np.testing.assert_allclose(observer.states, model.states, atol=1e-8)


def test_the_errors_with_the_tables_values_and_with_fitted_ones():
    result = mexico()
    assert (result.summary["model_rmse"], result.summary["observer_rmse"]) == pytest.approx((0.0413, 0.0371), abs=5e-5)
    assert {"observer.published", "observer.ignores_data"} <= {note.code for note in result.notes}
    fitted = mexico(search=True).summary
    assert fitted["model_rmse"] == pytest.approx(0.0353, abs=1e-4)
    assert fitted["observer_rmse"] <= fitted["model_rmse"] + 1e-5


def test_deltas_delays_are_our_fit_and_are_labelled_so():
    result = mexico(variant="delta")
    assert result.tables["parameters"].set_index("parameter")["origin"]["recovery_delay"] == "ours"
    assert "observer.own_delays" in {note.code for note in result.notes}
    tabled = {"beta": 0.061, "gamma": 0.077, "alpha": 0.0021, "infectious": 25_339}
    refitted = mexico(variant="delta", search=True, **tabled).summary
    assert result.summary["model_rmse"] == pytest.approx(refitted["model_rmse"], abs=1e-5)
    for name in ("recovery_delay", "immunity_delay", "incubation_delay"):
        assert result.summary[name] == pytest.approx(refitted[name], abs=0.05)


def miss_on_day_60(gains):
    """From daily samples of y, as a case file gives them."""
    truth = run(TRUTH, TRUE_START, 60)
    dataset = make_dataset(truth.incidence[:, 0] * 1e6 * 0.25, populations=[1e6])
    start = {"infectious": WRONG_START[1] * 1e6, "immune": 0}
    options = ObserverOptions(**TRUTH._asdict(), **start, detection_rate=0.25, gains=gains)
    observer = states(observe(dataset, Selection(), options), "observer")
    assert observer[0] == pytest.approx(WRONG_START)
    return np.abs(observer[60] - truth.states[60, :, 0]).max()


def test_the_published_gains_keep_a_wrong_start_and_better_ones_lose_it():
    assert miss_on_day_60(OMICRON.gains) == pytest.approx(0.16, abs=0.005)
    assert miss_on_day_60((-10, -0.5, 10.5)) < 0.001


def test_the_default_observer_loses_it_with_gains_of_its_own():
    assert miss_on_day_60(None) < 0.01
