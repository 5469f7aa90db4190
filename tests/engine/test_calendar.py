from datetime import date, timedelta

import pytest

from engine.calendar import Calendar, epidemiological_week


@pytest.mark.parametrize("step", [1, 7])
def test_positions_agree_with_counting_the_dates(step):
    calendar = Calendar(date(2024, 2, 24), 6, step)
    dates = calendar.dates.tolist()
    assert (dates[0], dates[-1]) == (calendar.first, calendar.last)
    for day in [date.min, date.max, *(calendar.first + timedelta(offset) for offset in range(-10, 50))]:
        assert calendar.count_until(day) == sum(each <= day for each in dates)
        assert calendar.index_from(day) == sum(each < day for each in dates)


def test_the_two_week_calendars_part_at_new_year():
    assert epidemiological_week(date(2026, 1, 3)) == (2025, 53)
    assert epidemiological_week(date(2026, 1, 4)) == (2026, 1)
    for day in (date(2020, 12, 20) + timedelta(offset) for offset in range(30)):
        assert epidemiological_week(day, "iso") == day.isocalendar()[:2]
