"""From each file's own layout to the book's tables. No row is dropped."""

from pathlib import Path

import numpy as np
import pandas as pd


def _read(path: Path, names: dict[str, str]) -> pd.DataFrame:
    return pd.read_csv(path, na_values=".")[list(names)].rename(columns=names)


def timber(path: Path) -> pd.DataFrame:
    """Return the Forest Service bids, in dollars and with four-digit years."""
    names = {
        "auctionid": "auction",
        "actual_bid": "bid",
        "adv_value": "advertised_value",
        "year": "year",
        "state": "state",
        "forest": "forest",
        "volume_total_1": "volume",
        "hhi": "hhi",
    }
    bids = _read(path, names)
    bids[["bid", "advertised_value"]] /= 100
    bids["year"] += 1900
    return bids.sort_values("auction", kind="stable", ignore_index=True)


def lab(path: Path) -> pd.DataFrame:
    """Return the experiment with a row for each subject, period and market size."""
    names = {
        "Experiment": "run",
        "Period": "period",
        "Subject": "subject",
        "Value": "value",
        "Market": "market",
        "BidC3": "bid_3",
        "BidC6": "bid_6",
    }
    rows = _read(path, names)
    # Each period lists its subjects in order, which corrects two mistyped labels.
    seat = rows.groupby(["run", "period"]).cumcount() + 1
    rows["bidder"] = 10 * rows["run"] + seat
    rows["recorded_bidder"] = 10 * rows["run"] + rows["subject"]
    # Market 2 means that all six competed, so no split into threes was recorded.
    trio = np.where(rows["market"] == 2, seat > 3, rows["market"])
    period = 1000 * rows["run"] + 10 * rows["period"]
    small = rows.assign(auction=period + trio, bid=rows["bid_3"], n_bidders=3)
    large = rows.assign(auction=period + 2, bid=rows["bid_6"], n_bidders=6)
    kept = ["auction", "bid", "value", "n_bidders", "bidder", "period", "run", "recorded_bidder"]
    return pd.concat([small, large])[kept].sort_values(["auction", "bidder"], ignore_index=True)


def caltrans(path: Path) -> pd.DataFrame:
    """Return the highway bids. The stated counts of bidders keep names of their own."""
    names = {
        "ProjectID": "auction",
        "Bid": "bid",
        "CompanyID": "bidder",
        "SmallBusinessPreference": "small_business",
        "Estimate": "estimate",
        "WorkDays": "work_days",
        "NumberofSmallBusinessBidders": "small_bidders",
        "NumberofLargeBusinessBidders": "large_bidders",
        "SBplanholders": "small_plan_holders",
        "LBplanholders": "large_plan_holders",
    }
    return _read(path, names)


def ebay(path: Path) -> pd.DataFrame:
    """Return the coin auctions, unsold ones included."""
    names = {
        "Unnamed: 0": "auction",
        "FinalPrice": "price",
        "NBidders": "n_bidders",
        "BookVal": "book_value",
        "ReservePriceFrac": "reserve_share",
        "MinorBlem": "minor_blemish",
        "MajorBlem": "major_blemish",
        "PowerSeller": "power_seller",
        "IDSeller": "verified_seller",
        "Sealed": "sealed",
        "NegFeedback": "negative_feedback",
    }
    return _read(path, names)
