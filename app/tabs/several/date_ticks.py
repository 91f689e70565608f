"""Ticks at round dates, for an axis in decimal years."""

from datetime import datetime, timedelta

import numpy as np

from bftcore.lattice.years import dates_of
from bftcore.tables.dates import decimal_years


def date_ticks(first: float, last: float, most: int = 4) -> dict[float, str]:
    """Round dates between two decimal years. There are none where years themselves will do."""
    if last - first > most or not 2 <= first < last < 9998:
        return {}
    start, stop = dates_of(np.array([first, last])).tolist()
    years = range(start.year, stop.year + 1)
    midnight = datetime.combine(start, datetime.min.time())
    offers = [
        ([datetime(year, month, 1) for year in years for month in range(1, 13, step)], "%b %Y")
        for step in (12, 6, 4, 3, 2, 1)
    ]
    for hours in (24 * 14, 24 * 7, 24 * 4, 48, 24, 12, 6, 3, 1, 1 / 4, 1 / 12, 1 / 60):
        step = timedelta(hours=hours)
        skipped = (start - midnight) // step
        moments = [midnight + (skipped + k) * step for k in range(most + 2)]
        offers.append((moments, "%Y-%m-%d" if hours >= 24 else "%d %b %H:%M"))
    ticks: dict[float, str] = {}
    for moments, form in offers:
        within = [each for each in moments if start <= each <= stop]
        if len(within) > most:
            break
        ticks = {_decimal_year(each): each.strftime(form) for each in within}
    return ticks


def _decimal_year(moment: datetime) -> float:
    seconds = (moment - datetime(1970, 1, 1)).total_seconds()
    return float(decimal_years(np.array([seconds]))[0])
