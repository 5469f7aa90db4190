import numpy as np
import pytest

from engine.messages import Refusal
from engine.regions import RegionTree

PATHS = (("Sur", "Peñón"), ("Ávila", "Centro"), ("Sur", "Centro"), ("Sur", "Ávila"))
TREE = RegionTree(PATHS, codes=("21", "11", "22", "23"))


def test_parents_come_first_in_alphabetical_order_and_sum_their_children():
    assert list(zip(TREE.names, TREE.sum(np.array([1.0, 10, 100, 1000])), strict=True)) == [
        ("Total", 1111),
        ("Ávila", 10),
        ("Ávila / Centro", 10),
        ("Sur", 1101),
        ("Sur / Ávila", 1000),
        ("Sur / Centro", 100),
        ("Sur / Peñón", 1),
    ]
    assert [node.parent for node in TREE.nodes] == [None, 0, 1, 0, 3, 3, 3]


@pytest.mark.parametrize(
    ("typed", "name"),
    [
        ("PENON", "Sur / Peñón"),
        ("avila", "Ávila"),
        ("sur/avila", "Sur / Ávila"),
        ("total", "Total"),
        ("22", "Sur / Centro"),
    ],
)
def test_a_region_is_found_as_people_type_it(typed, name):
    assert TREE.names[TREE.find(typed)] == name


def test_a_repeated_name_is_refused_with_the_full_names():
    with pytest.raises(Refusal) as refused:
        TREE.find("Centro")
    assert refused.value.message.values["names"] == ("Ávila / Centro", "Sur / Centro")


def test_a_misspelt_name_is_refused_with_the_closest():
    with pytest.raises(Refusal) as refused:
        TREE.find("Penyon")
    assert refused.value.message.values["close"][0] == "Peñón"


def test_overlapping_regions_are_never_added():
    paths = (("Costa",), ("País",))
    assert RegionTree(paths, overlapping=True).names == ("Costa", "País")
    enclosed = RegionTree(paths, overlapping=True, enclosing=1)
    assert enclosed.sum(np.array([3.0, 10])).tolist() == [10, 3, 10]
    assert enclosed.names[enclosed.default_row] == "País"
