"""The Guatemala thesis's regression of the peak of cases on road connections."""

import pytest

from engine.analysis import Selection
from engine.comparison.scatter.analysis import ScatterOptions, relate
from tests.published.test_guatemala import guatemala
from tests.support import reference_file


def regression(column, per):
    table = str(reference_file("guatemala/conectividad.csv"))
    return relate(
        guatemala(), Selection(), ScatterOptions(outcome_per="area_km2", column=column, column_per=per, table=table)
    )


@pytest.mark.parametrize(("per", "slope", "r_squared"), [("area_km2", 1.2545, 0.727), ("perimetro_km", 1.5583, 0.437)])
def test_the_peak_by_area_against_connections(per, slope, r_squared):
    result = regression("conexiones", per)
    assert (result.summary["regions"], result.summary["unmatched"]) == (22, ())
    assert result.fit.slope == pytest.approx(slope, abs=5e-5)
    assert result.fit.r_squared == pytest.approx(r_squared, abs=5e-4)
    assert result.notes[0].code.startswith("scatter.caution")


def test_population_density_alone_explains_more():
    result = regression("population", "area_km2")
    assert result.fit.r_squared == pytest.approx(0.78, abs=5e-3)
    assert result.notes[0].code == "scatter.caution.shared"
