import subprocess
import sys

import numpy as np
import pytest

from engine.dataset import MEASURES
from engine.diseases import presets
from engine.examples import EXAMPLES
from engine.examples.outbreak import gamma_delay, report
from tests.support import ROOT
from widgets import i18n


@pytest.fixture(scope="module", params=[0, 1, 2])
def country(request):
    return EXAMPLES["country"].build(request.param)


@pytest.mark.parametrize("key", EXAMPLES)
def test_an_example_is_titled_labelled_and_repeatable(key):
    example = EXAMPLES[key]
    dataset = example.build()
    assert i18n.has(f"example.{key}")
    assert example.disease in presets()
    assert dataset.simulated
    assert "example.simulated" in [message.code for message in dataset.notes]
    assert np.array_equal(dataset.counts["cases"], example.build().counts["cases"])
    assert not np.array_equal(dataset.counts["cases"], example.build(seed=1).counts["cases"])


def test_listing_the_examples_loads_no_numerical_library():
    code = "import sys, engine.examples; sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], cwd=ROOT, check=False).returncode == 0


def test_every_person_is_accounted_for(country):
    assert set(country.measures) == set(MEASURES) - {"imported"}
    for values in country.counts.values():
        assert (values >= 0).all()
        assert (values == np.round(values)).all()
    ended = country.cumulative("deaths") + country.cumulative("recovered")
    assert np.array_equal(country.cumulative("cases") - ended, country.as_read("active"))
    assert (country.cumulative("vaccinated")[:, -1] < country.population()).all()


def test_there_are_several_waves_and_deaths_follow_them(country):
    from scipy.signal import find_peaks

    cases, deaths = (country.as_read(measure)[0].reshape(-1, 7).sum(axis=1) for measure in ("cases", "deaths"))
    assert len(find_peaks(cases, prominence=cases.max() / 5)[0]) == 3
    assert 1 <= np.correlate(deaths, cases, "full").argmax() - (len(cases) - 1) <= 3


def test_sundays_are_low_and_mondays_catch_up(country):
    sunday, monday, _, wednesday, *_ = country.as_read("cases")[0].reshape(-1, 7).sum(axis=0)
    assert sunday < 0.8 * wednesday
    assert monday > 1.2 * wednesday


def test_it_ends_with_growing_flat_declining_and_tiny_regions(country):
    def fortnights(name):
        return country.as_read("cases")[country.regions.find(name), -28:].reshape(2, 14).sum(axis=1)

    for name, low, high in [("Altavela", 1.4, 2.2), ("Llanos de Ámbar", 0.85, 1.18), ("Costa Nácar", 0.45, 0.75)]:
        before, after = fortnights(name)
        assert low < after / before < high
    assert fortnights("Isla Garzuela").sum() < 12


def test_a_delay_has_the_moments_asked_for():
    delay = gamma_delay(15, 6)
    days = np.arange(1, len(delay) + 1)
    assert delay @ days == pytest.approx(15, rel=0.01)
    assert np.sqrt(delay @ (days - 15) ** 2) == pytest.approx(6, rel=0.02)


def test_reports_held_over_the_weekend_arrive_on_monday():
    friday_to_tuesday = np.datetime64("2024-05-03") + np.arange(5)
    reported = report(np.random.default_rng(0), np.full((1, 5), 10.0), friday_to_tuesday, (0, 0, 0, 0, 0, 1, 1))
    assert reported.tolist() == [[10, 0, 0, 30, 10]]
