"""The sizes beyond which a file is refused, checked before the memory is taken."""

from engine.importing.ledger import Ledger

TABLE_BYTES = 500_000_000  # a table of counts is held in memory whole
REGIONS = 20_000
YEARS = 60
REGION_PERIODS = 100_000_000


def check_size(regions: int, periods: int, step: int, ledger: Ledger) -> None:
    if regions > REGIONS:
        raise ledger.refusal("too_many_regions", count=regions, limit=REGIONS)
    if periods * step > YEARS * 366:
        raise ledger.refusal("too_many_years", limit=YEARS)
    if regions * periods > REGION_PERIODS:
        raise ledger.refusal("too_many_cells", regions=regions, periods=periods, limit=REGION_PERIODS)
