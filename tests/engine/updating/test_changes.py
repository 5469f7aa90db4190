"""What an update changed, on made-up counts."""

from dataclasses import replace

from engine.updating.changes import compare
from tests.support import make_dataset


def test_where_regions_overlap_the_change_is_that_of_the_largest():
    def overlapping(cases):
        dataset = make_dataset(cases, names=["Costa", "País"])
        return replace(dataset, regions=replace(dataset.regions, overlapping=True))

    changes = compare(overlapping([[1], [50]]), overlapping([[1, 2], [50, 70]]))
    assert changes.lines[0].values["count"] == 70
    assert changes.after.tolist() == [50, 70]
