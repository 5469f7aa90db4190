"""Cori's method against EpiEstim 2.2-4 (`estimate_R`, "parametric_si"), on made-up series."""

import numpy as np
import pytest

from engine.analysis import Selection
from engine.diseases import Disease
from engine.rt.cori import cori_rt
from engine.rt.estimate import EstimatorOptions
from engine.rt.interval import interval_weights
from tests.support import make_dataset

WAVE = [3, 0, 5, 9, 4, 12, 18, 11, 25, 31, 22, 40, 38, 57, 49, 66, 58, 71, 52, 60, 44, 47, 31, 35, 20, 0, 26, 14, 9, 11]
IMPORTED = [3, 0, 4, 5, 1, 6, 3, 0, 7, 2, 0, 5, 1, 0, 0, 4, 0, 0, 9, 0, 0, 0, 2, 0, 0, 0, 5, 0, 0, 1]
# Interval mean, sd and window: EpiEstim's mean and 95% limits by last day. The first is the first day it estimates.
EPIESTIM = {
    (4.7, 2.9, 7): {
        8: (3.54418406, 2.70458581, 4.49554356),
        15: (2.13200508, 1.88210016, 2.39726196),
        30: (0.44865008, 0.37072824, 0.53389392),
    },
    (2.6, 1.5, 3): {
        4: (4.01558294, 2.24749129, 6.28830145),
        11: (1.61599826, 1.27940104, 1.99130935),
        30: (0.67099821, 0.46737484, 0.91086267),
    },
    (11.7, 2, 7): {
        12: (57.75767454, 49.15485041, 67.04400757),
        19: (6.77654036, 6.12223000, 7.46359174),
        30: (0.32022238, 0.26460595, 0.38106487),
    },
    (8.5, 5, 14): {
        15: (4.40254392, 3.93475616, 4.89622579),
        22: (2.21670368, 2.05091443, 2.38884491),
        30: (0.85317275, 0.77846929, 0.93124974),
    },
}
WITH_IMPORTED = {
    8: (2.42185911, 1.73796791, 3.21744851),
    15: (2.01040783, 1.76796112, 2.26820625),
    30: (0.42544404, 0.34966326, 0.50854657),
}


def assert_equal(expected, dataset, mean=4.7, sd=2.9, window=7):
    view = Selection("Region 01", late_reports="complete").view(dataset)
    estimate = cori_rt(view, view.rows, Disease("made up", mean, sd), EstimatorOptions(window_days=window))
    for day, values in expected.items():
        found = [each[0, day - 1] for each in (estimate.rt, estimate.lower, estimate.upper)]
        assert found == pytest.approx(values, rel=1e-6)
    return int(np.argmax(np.isfinite(estimate.rt[0]))) + 1


def test_the_weights_and_the_second_week_of_a_rise():
    assert interval_weights(4.7, 2.9)[:5] == pytest.approx([0, 0.056500787, 0.178074274, 0.185418006, 0.155734408])
    cases = [10, 12, 15, 14, 20, 24, 23, 30, 35, 33, 41, 48, 45, 52]
    assert_equal({14: (1.6712945, 1.4828727, 1.8708221)}, make_dataset(cases))


@pytest.mark.parametrize("setting", EPIESTIM)
def test_a_wave_from_the_same_first_day(setting):
    assert assert_equal(EPIESTIM[setting], make_dataset(WAVE), *setting) == min(EPIESTIM[setting])


def test_imported_cases_infect_but_were_not_infected_here():
    assert_equal(WITH_IMPORTED, make_dataset(WAVE, imported=IMPORTED))


def test_a_series_begins_at_its_first_known_day():
    later = {day + 5: values for day, values in EPIESTIM[4.7, 2.9, 7].items()}
    assert assert_equal(later, make_dataset([np.nan] * 5 + WAVE)) == 13
