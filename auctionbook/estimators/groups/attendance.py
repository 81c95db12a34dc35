"""Each group's share below the reserve, from how many of its members turn up."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from auctionbook._types import Floats
from auctionbook.estimators.shared.screening import screened_shares
from auctionbook.tables.bids import Bids
from auctionbook.tables.lineups import Lineups, count_rows

_STANDARD_ERRORS = 3.5

# A line-up's share screened out of each group, and the chance that anybody comes.
Screening = tuple[dict[int, float], float]


@dataclass(frozen=True)
class Attendance:
    """Which rows came, and what that says about the reserve."""

    came: Any
    by_lineup: dict[int, Screening]  # for the line-ups that reveal it
    screened_share: Floats  # by group


def estimate_attendance(bids: Bids, potential: Lineups, came: Any) -> Attendance:
    """Estimate the screening in each line-up, and each group's overall share."""
    n_groups = len(potential.labels)
    if bids.reserve is None:
        return Attendance(came, {}, np.zeros(n_groups))
    lineup = bids.lineup[bids.auction[came]]
    attended = np.bincount(bids.lineup[np.unique(bids.auction[came])])
    present = Lineups(potential.labels, count_rows(lineup, bids.group[came], n_groups))

    by_lineup, (stayed_out, invited) = {}, np.zeros((2, n_groups))
    # If nobody ever had company, attendance cannot tell how often nobody came.
    for code in np.flatnonzero(np.bincount(lineup) > attended).tolist():
        members, seen = potential.members(code), present.members(code)
        counts = np.array(list(members.values()), dtype=float)
        means = np.array([seen.get(group, 0) for group in members]) / attended[code]
        shares, somebody = screened_shares(means, counts)
        by_lineup[code] = dict(zip(members, shares.tolist(), strict=True)), somebody
        invited[list(members)] += counts * attended[code] / somebody
        stayed_out[list(members)] += shares * counts * attended[code] / somebody
    return Attendance(came, by_lineup, stayed_out / np.where(invited > 0, invited, np.nan))


def not_binomial(bids: Bids, potential: Lineups, attendance: Attendance) -> list[int]:
    """Return the line-ups whose attendance varies more, or less, than independence allows."""
    came = attendance.came
    present = count_rows(bids.auction[came], bids.group[came], len(potential.labels))
    auctions, misfits = np.unique(bids.auction[came]), []
    for code, (shares, somebody) in attendance.by_lineup.items():
        members = potential.members(code)
        counts = present[auctions[bids.lineup[auctions] == code]][:, list(members)].toarray()
        n, p = np.array(list(members.values())), np.array(list(shares.values()))
        mean = n * (1 - p) / somebody
        expected = mean * (p + n * (1 - p)) - mean**2
        squares = (counts - mean) ** 2
        allowed = _STANDARD_ERRORS * squares.std(axis=0) / np.sqrt(len(counts)) + 1e-9
        if len(counts) >= 100 and np.any(np.abs(squares.mean(axis=0) - expected) > allowed):
            misfits.append(code)
    return misfits
