"""Places from other lists against a made-up tree."""

from hypothesis import given
from hypothesis import strategies as st

from engine.places.matching import Place, match_regions
from engine.regions import RegionTree

NAMES = ("Norte / San José", "Norte / Quetzalapa", "Norte / La Unión", "Sur / San José", "Sur / Sur", "Sur / Vega")
TREE = RegionTree(tuple(tuple(name.split(" / ")) for name in NAMES), ("0101", "0102", "0103", "0201", "0202", "0203"))


def found(*places):
    return [None if match.row is None else TREE.names[match.row] for match in match_regions(places, TREE)]


def test_spelling_is_tolerated():
    assert found(Place("UNION"), Place("Municipio de Bega"), Place("Sn. Jose", ("Depto. del Sur",))) == [
        "Norte / La Unión",
        "Sur / Vega",
        "Sur / San José",
    ]


def test_a_near_name_and_a_namesake_are_only_suggested():
    near, namesake = match_regions([Place("Quezalapa"), Place("San José")], TREE)
    assert near.row is None and TREE.names[near.suggestions[0]] == "Norte / Quetzalapa"
    assert namesake.row is None and {TREE.names[row] for row in namesake.suggestions} == {NAMES[0], NAMES[3]}


def test_a_name_under_another_parent_is_another_place():
    assert found(Place("Vega", ("Norte",)), Place("La Unión", ("Oriente",))) == [None, None]


def test_the_list_says_which_level_a_name_means():
    assert found(Place("Norte"), Place("Sur")) == ["Norte", "Sur"]
    assert found(Place("Vega"), Place("Sur")) == ["Sur / Vega", "Sur / Sur"]


def test_codes_count_unless_the_names_show_another_numbering():
    assert found(Place("", code="201"), Place("San José", code="101.0")) == [NAMES[3], NAMES[0]]
    assert found(Place("Vega", code="101"), Place("La Unión", code="102")) == [NAMES[5], NAMES[2]]


@given(st.lists(st.builds(Place, st.sampled_from(["Vega", "vega", "Sur", "San José", ""]) | st.text(max_size=5))))
def test_no_region_is_given_twice(places):
    names = [name for name in found(*places) if name]
    assert len(names) == len(set(names))
