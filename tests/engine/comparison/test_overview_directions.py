"""The table of models has no Advanced button, so what it repeats must name a place that exists. Simulated data."""

import pytest

from engine.analysis import Selection
from engine.comparison.overview.parts import PARTS
from engine.forecasting.waves.options import WaveOptions
from engine.messages import Refusal
from engine.models.fitting.options import FitOptions
from engine.progress import silent
from tests.support import make_dataset
from tests.triangle_wave import wave_cases
from widgets.i18n import LANGUAGES, speaking, tr, words


@pytest.mark.parametrize("language", LANGUAGES)
def test_a_missing_or_small_population_points_to_the_data_page(language):
    unknown, small = make_dataset(wave_cases()), make_dataset(wave_cases(), populations=[10])
    with pytest.raises(Refusal) as refused:
        PARTS["waves"](small, Selection(), WaveOptions(), silent)
    parts = {"fit": FitOptions(intervals=False), "waves": WaveOptions()}
    notes = [
        note for name, options in parts.items() for note in PARTS[name](unknown, Selection(), options, silent).notes
    ]
    with speaking(language):
        said = [words(message) for message in (refused.value.message, *notes)]
        place, button = f"{tr('panel.data')} › {tr('populations.title')}", tr("panel.advanced")
    assert sum(place in text for text in said) == 3
    assert all(text.count(button) == text.count(f"› {button}") for text in said)
