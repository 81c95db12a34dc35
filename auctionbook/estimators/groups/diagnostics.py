"""Reasons to refuse a fit of groups, or to doubt it."""

from collections.abc import Iterator

import numpy as np

from auctionbook._errors import DataError
from auctionbook.estimators.groups.attendance import Attendance, not_binomial
from auctionbook.estimators.groups.estimate import FEWEST_BIDS, Estimate
from auctionbook.estimators.shared.doubts import FEW_BIDS, doubts_about_rivals, falling_values
from auctionbook.estimators.shared.pseudo_values import Flag
from auctionbook.estimators.shared.restrictions import pool_rivals
from auctionbook.tables.bids import Bids
from auctionbook.tables.lineups import Lineups


def check_every_group_wins(bids: Bids, lineups: Lineups) -> None:
    """Refuse a Dutch table in which some group's bids are never seen."""
    wins = np.bincount(bids.group, ~np.isnan(bids.bid))
    if never := [lineups.labels[index] for index in np.flatnonzero(wins == 0)]:
        raise DataError(
            f"The groups {never[:8]} never win, so none of their bids is seen and their values "
            "cannot be estimated. Merge them with a similar group, or remove their auctions."
        )


def doubts(bids: Bids, potential: Lineups, found: Estimate, *, winners_only: bool) -> Iterator[str]:
    """Yield a message for each reason to doubt the estimate."""
    findings, labels = found.findings, found.findings.lineups.labels
    if findings.non_monotone:
        yield falling_values(f"the groups {[labels[i] for i in sorted(findings.non_monotone)][:8]}")
    if findings.unopposed:
        yield (
            f"Under 1% of rivals' bids reach the top quarter of the bids of the groups "
            f"{[labels[i] for i in sorted(findings.unopposed)][:8]}. Their high values rest on few "
            "data and are imprecise. If rivals never bid that high, the bids reject the model."
        )
    if findings.rivals:
        yield from doubts_about_rivals(bids, found.rows, pool_rivals(findings.rivals))

    contested = findings.lineups.counts.sum(axis=1)[findings.game] > 1
    left_out = contested & ~np.isin(findings.game, findings.estimated)
    if len(rare := np.unique(findings.game[left_out])):
        yield (
            f"We left out {len(rare):,} of the line-ups ({left_out.sum():,} of the auctions) as "
            f"too rare to estimate; one is {findings.lineups.describe(rare[0])}. Each needs "
            f"{FEWEST_BIDS} {'wins' if winners_only else 'bids'} from every group in it. See "
            ".lineups, and consider merging groups."
        )
    if unreached := np.sum((found.rows.flags == Flag.too_few) & ~left_out[bids.auction]):
        yield (
            f"{unreached:,} bids have no rival bid within the kernel's reach, and so no value. "
            "Widen the bandwidth, or use the default method."
        )
    recovered = np.bincount(bids.group, ~np.isnan(found.rows.values))
    if small := [labels[i] for i in np.flatnonzero((recovered > 0) & (recovered < FEW_BIDS))]:
        yield (
            f"The groups {small[:8]} have fewer than {FEW_BIDS} recovered values, so their "
            "distributions are very imprecise. Merge groups, or supply more auctions."
        )
    if lost := [labels[i] for i in np.flatnonzero(recovered == 0)]:
        yield (
            f"The groups {lost[:8]} are in no line-up that could be estimated, so they have no "
            "distribution. Merge them with similar groups."
        )
    if bids.reserve is None:
        yield from _signs_of_a_reserve(bids, found, winners_only)
    else:
        yield from _doubts_about_attendance(bids, potential, found.attendance)


def _signs_of_a_reserve(bids: Bids, found: Estimate, winners_only: bool) -> Iterator[str]:
    if not winners_only and np.isnan(bids.bid).any():
        yield (
            "Some bids are blank. The estimate takes them to be missing at random. If a reserve "
            "kept those bidders out, pass reserve=. If only winning bids are seen, use fit_dutch."
        )
    alone = bids.bid[found.rows.flags == Flag.single_bid]
    if winners_only and len(alone) >= FEWEST_BIDS and np.ptp(alone) == 0:
        yield f"Every lone bidder paid {alone[0]:g}. If that is a reserve, pass it as reserve=."


def _doubts_about_attendance(
    bids: Bids, potential: Lineups, attendance: Attendance
) -> Iterator[str]:
    if np.nanmax(attendance.screened_share) == 0 and np.ptp(bids.lineup):
        yield (
            "Every potential bidder came, so the reserve seems to screen out nobody. If it does "
            "bind, the counts of bidders must include those kept out. If not, omit reserve=."
        )
    if misfits := not_binomial(bids, potential, attendance):
        yield (
            f"Attendance does not fit independent draws from {potential.describe(misfits[0])}, "
            "so the screened shares are doubtful. If those are not the potential bidders, count "
            "each group's in a column named n_ and the group's label."
        )
