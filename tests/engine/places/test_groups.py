"""The user's groups, on made-up and simulated counts."""

import json
from dataclasses import replace
from datetime import date, timedelta

import numpy as np
import pandas as pd
import pytest

from app.main import main
from app.project import Project, load_project, save_project
from engine.analysis import Selection
from engine.importing.options import ImportOptions
from engine.loading import load
from engine.messages import Refusal
from engine.places.groups import as_regions, overlaps, with_group, without_group
from engine.places.matching import Place, match_regions
from engine.places.populations import with_populations
from engine.registry import ANALYSES
from tests.support import make_dataset
from widgets.i18n import words

NAMES = ["North / Ana", "North / Bel", "South / Cal", "South / Dos", "South / Eco"]
MEMBERS = ["North", "North / Ana", "South / Dos"]
ROWS = [0, 1, 3]


@pytest.fixture(scope="module")
def plain():
    rng, days = np.random.default_rng(5), np.arange(126)
    means = np.array([20 + 150 * np.exp(-(((days - peak) / 22) ** 2)) for peak in (50, 65, 80, 100, 130)])
    means[:, -4:] *= [0.85, 0.7, 0.45, 0.15]  # late reports
    cases = rng.poisson(means)
    return make_dataset(cases, names=NAMES, deaths=rng.binomial(cases, 0.03), populations=[1e5, 2e5, 3e5, 4e5, 5e5])


@pytest.fixture(scope="module")
def grouped(plain):
    return with_group(plain, "  Distrito   Río ", MEMBERS)


def run(name, dataset, region=None):
    return ANALYSES[name].run(dataset, Selection(region, late_reports="incomplete"), ANALYSES[name].options_class())


def _by_region(result):
    """Without the places in the order of attention, in which a group takes one."""
    table = max(result.tables.values(), key=lambda table: table["region"].nunique() if "region" in table else 0)
    return table.drop(columns="attention", errors="ignore").astype({"region": str})


def test_a_group_sums_each_member_once(plain, grouped):
    row = grouped.regions.find("distrito rio")
    assert grouped.regions.names == (*plain.regions.names, "Distrito Río")
    assert np.array_equal(grouped.as_read("cases")[row], plain.counts["cases"][ROWS].sum(axis=0))
    assert grouped.population()[[0, row]].tolist() == [15e5, 7e5]
    assert "North / Ana" in words(overlaps(plain.regions, MEMBERS)[0])
    assert "Distrito Río" in words(overlaps(grouped.regions, ["South"])[0])
    assert as_regions(grouped.regions, ["Total", "Distrito Río", "North"]) == MEMBERS
    assert without_group(grouped, "Distrito Río").regions == plain.regions


@pytest.mark.parametrize("analysis", ["situation", "alerts", "forecast", "nowcast", "rt", "quality"])
def test_a_group_changes_no_other_regions_figures(plain, grouped, analysis):
    before, after = (run(analysis, dataset) for dataset in (plain, grouped))
    old, new = (_by_region(result) for result in (before, after))
    others = new[new["region"] != "Distrito Río"].reset_index(drop=True)
    pd.testing.assert_frame_equal(others, old.reset_index(drop=True), rtol=1e-9)
    assert len(new) > len(old) or analysis == "quality"
    counts = [{k: v for k, v in result.summary.items() if isinstance(v, int)} for result in (before, after)]
    assert counts[0] == counts[1] or analysis not in ("situation", "quality")


def test_a_group_has_the_rt_of_a_region_with_its_counts(plain, grouped):
    alone = make_dataset(plain.counts["cases"][ROWS].sum(axis=0), populations=[7e5])
    rt = ANALYSES["rt"]
    ours, theirs = (
        rt.run(dataset, Selection(region, late_reports="complete"), rt.options_class()).tables["rt"]["rt"]
        for dataset, region in ((grouped, "Distrito Río"), (alone, "Region 01"))
    )
    np.testing.assert_allclose(ours, theirs)


@pytest.mark.parametrize(
    ("name", "regions", "code"),
    [
        (" ", MEMBERS, "no_name"),
        ("x" * 61, MEMBERS, "long_name"),
        ("A/B", MEMBERS, "bad_character"),
        ("total", MEMBERS, "region_name"),
        ("ANÁ", MEMBERS, "region_name"),
        ("distrito rio", MEMBERS, "group_name"),
        ("New", [], "empty"),
        ("New", ["Total"], "unknown"),
        ("New", ["Distrito Río"], "unknown"),
    ],
)
def test_a_bad_group_is_refused(grouped, name, regions, code):
    with pytest.raises(Refusal) as refused:
        with_group(grouped, name, regions)
    assert refused.value.message.code == f"groups.{code}" and words(refused.value.message)


def test_a_country_cannot_join_its_own_departments(plain):
    country = replace(plain, regions=replace(plain.regions, overlapping=True, enclosing=4))
    assert with_group(country, "New", MEMBERS).regions.nodes[-1].members == tuple(ROWS)
    with pytest.raises(Refusal, match="encloses"):
        with_group(country, "New", NAMES[3:])
    with pytest.raises(Refusal, match="may_overlap"):
        with_group(replace(plain, regions=replace(plain.regions, overlapping=True)), "New", MEMBERS)


def test_a_typed_population_follows_a_new_name_but_not_new_members(grouped):
    typed = with_populations(grouped, {"Distrito Río": 123_456})
    assert with_group(typed, "Other", MEMBERS, "Distrito Río").population()[-1] == 123_456
    assert with_group(typed, "Distrito Río", ["North"], "Distrito Río").population()[-1] == 3e5


def test_a_map_or_table_matches_a_group_only_by_its_exact_name(grouped):
    places = [Place(name) for name in ("DISTRITO RIO", "Rio", "South")]
    assert [match.row for match in match_regions(places, grouped.regions)] == [8, None, 4]


def write(path, regions, days):
    lines = [f"{date(2024, 1, 1) + timedelta(day)},{name},{n}" for name, n in regions.items() for day in range(days)]
    path.write_text("\n".join(["fecha,region,casos nuevos", *lines]), encoding="utf-8")
    return path


def test_a_group_survives_updates_and_rereading(tmp_path):
    file, options = tmp_path / "casos.csv", ImportOptions({"counts": "new"})
    dataset = load([write(file, {"Ana": 1, "Belén": 10, "Cal": 100}, 20)], options).dataset
    dataset = with_group(dataset, "Valle", ["Ana", "Belén"])

    def after(regions, how, into=dataset):
        new = load([write(file, regions, 27)][: how == "update"], options, into=into, how=how).dataset
        return new, [words(each) for each in new.notes if each.code.startswith("groups.")]

    new, said = after({"ANA": 1, "BELEN": 10, "Cal": 100, "Dos": 7}, "update")
    assert new.as_read("cases")[[0, new.regions.find("Valle")], -1].tolist() == [118, 11] and not said
    new, said = after({"Ana": 1, "Belén": 10, "Valle": 100}, "update")
    assert new.as_read("cases")[[new.regions.find(n) for n in ("Valle", "Valle (2)")], -1].tolist() == [100, 11]
    assert "Valle (2)" in said[0]
    new, said = after({"ANA": 1, "Cal": 100}, "reread")
    assert new.as_read("cases")[new.regions.find("Valle"), -1] == 1 and "Belén" in said[0]
    new, said = after({"Cal": 100, "Dos": 7}, "reread", new)
    assert "none of its regions" in said[0]
    with pytest.raises(Refusal, match=r"groups\.note\.empty"):
        new.regions.find("Valle")
    new, said = after({"ANA": 1, "Belén": 10, "Cal": 100}, "reread", new)
    assert new.as_read("cases")[new.regions.find("Valle"), -1] == 11 and not said


def test_commands_take_a_projects_group(grouped, tmp_path, capsys):
    file, out = tmp_path / "week.atalaya", tmp_path / "out.csv"
    save_project(Project(grouped, Selection(), {}, {}), file)
    assert load_project(file).dataset.regions == grouped.regions
    assert main(["table", str(file), "--region", "distrito rio", "--out", str(out)]) == 0
    assert set(pd.read_csv(out)["region"]) == {NAMES[row] for row in ROWS}
    assert main(["run", "waves", str(file), "--region", "distrito rio"]) == 0
    assert json.loads(capsys.readouterr().out)["region"] == "Distrito Río"
