"""Late reports: the correction against Mexico's final counts, and false alarms on complete data."""

from dataclasses import replace
from functools import cache
from itertools import pairwise

import numpy as np

from engine.analysis import Selection
from engine.calendar import Calendar
from engine.importing.importer import import_files
from engine.importing.options import ImportOptions
from engine.late.finding import find_tail
from engine.late.nowcast import last_week_total
from engine.regions import RegionTree
from tests.benchmarks.harness import Figure, at_least, at_most
from tests.late_reports import epidemic, with_download
from tests.support import make_dataset, reference_file

EARLIER = ("20210404", "20210425", "20210501", "20210620", "20210704", "20220109", "20220402")


@cache
def read(pattern):
    return import_files([reference_file(pattern)], ImportOptions())


def mexico(stamp):
    return read(f"mexico/*Confirmados_{stamp}.csv")


def state_rows(dataset):
    """In the order of their codes, since the files spell their names differently."""
    tree = dataset.regions
    codes = {row: int(tree.codes[n.members[0]]) for row, n in enumerate(tree.nodes) if len(n.path) == 1}
    return sorted(codes, key=codes.get)


def states(stamp):
    dataset = mexico(stamp)
    tree = RegionTree(tuple((f"{code:02}",) for code in range(1, 33)), tuple(map(str, range(1, 33))))
    counts = {"cases": dataset.spread("cases")[state_rows(dataset)]}
    return replace(dataset, regions=tree, counts=counts, populations=np.full(32, np.nan), accumulated={})


def score(dataset):
    """By state: the relative error of the last seven days as reported and as corrected, and the interval's hit."""
    final = mexico("20230625").until(dataset.calendar.last)
    truth = final.spread("cases")[state_rows(final), -7:].sum(axis=1)
    week, rows = last_week_total(Selection().view(dataset), "cases"), state_rows(dataset)
    covered = (week.lower[rows] <= truth) & (truth <= week.upper[rows])
    return np.array([abs(week.reported[rows] / truth - 1), abs(week.estimate[rows] / truth - 1), covered])


def summary(name, datasets, target=None):
    raw, fixed, covered = np.hstack([score(dataset) for dataset in datasets]).mean(axis=1)
    title = f"{name}: error {raw:.1%} → {fixed:.1%}, coverage {covered:.0%}; fall"
    return Figure(title, 100 * (1 - fixed / raw), "%", minimum=target)


def bench_late_single_download():
    for stamp in EARLIER:
        yield summary(stamp, [mexico(stamp)], 0)
    yield summary("Each download alone", map(mexico, EARLIER), 45)
    yield summary("With the source unknown", [replace(mexico(stamp), sources=()) for stamp in EARLIER])
    covered = np.mean([score(mexico(stamp))[2] for stamp in EARLIER])
    yield at_least("Coverage of the 95% intervals", 100 * covered, 88, "%")


def bench_late_two_downloads():
    yield summary("The last six alone", map(states, EARLIER[1:]))
    pairs = [with_download(states(new), states(old)) for old, new in pairwise(EARLIER)]
    yield summary("The last six, each with the one before", pairs, 45)
    yield summary("The four within two months of it, alone", map(states, EARLIER[1:5]))
    yield summary("The four within two months of it, with it", pairs[:4], 45)


def in_weeks(dataset):
    days, calendar = dataset.counts["cases"], dataset.calendar
    weeks = days[:, calendar.length % 7 :].reshape(len(days), -1, 7).sum(axis=2)
    first = calendar.date_at(calendar.length % 7 + 6)
    return replace(dataset, counts={"cases": weeks}, accumulated={}, calendar=Calendar(first, weeks.shape[1], 7))


def alarms(dataset, every):
    """At dates from the tenth week to two months before the end, as if the file ended there."""
    calendar = dataset.calendar
    ends = map(calendar.date_at, range(70 // calendar.step, calendar.length - 60 // calendar.step, every))
    return {end: find_tail(replace(dataset.until(end), hidden_periods=0), "cases") is not None for end in ends}


def bench_late_false_alarms():
    unknown = replace(states("20230625"), sources=())
    files = {
        "Mexico, as a known source": states("20230625"),
        "Mexico": unknown,
        "Guatemala": read("guatemala/Confirmados*"),
        "Colombia": read("colombia/territorios.csv"),
        "WHO": read("world/WHO*"),
        "Mexico by week": in_weeks(unknown),
        "Guatemala by week": in_weeks(read("guatemala/Confirmados*")),
        "Fortaleza by week": read("layouts/br_infodengue*"),
    }
    for name, dataset in files.items():
        found = alarms(dataset, 1 if dataset.calendar.weekly else 3)
        dates = " ".join([str(end) for end, alarm in found.items() if alarm][:8])
        yield at_most(f"False alarms, {name}, {len(found)} ends ({dates})", 100 * np.mean([*found.values()]), 5, "%")
    simulated = [find_tail(make_dataset(epidemic(seed)), "cases") is not None for seed in range(300)]
    yield at_most("False alarms, 300 simulated epidemics", 100 * np.mean(simulated), 1, "%")
    weekly = [find_tail(in_weeks(replace(states(stamp), sources=())), "cases") is not None for stamp in EARLIER]
    yield Figure("Downloads recognised from weekly totals alone, of 7", sum(weekly))
