"""The verdict, and the main findings."""

import re

import numpy as np

from auctionbook.cli.report import blocks
from auctionbook.cli.report.analysis import Analysis
from auctionbook.cli.report.hints import cautions, contested_auctions
from auctionbook.cli.report.sections.phrases import estimate, lot, quoted, rejected
from auctionbook.cli.report.sections.reserve import best_reserve
from auctionbook.estimators.shared.checks import RESTRICTIONS

_FEWEST_TESTED = 30  # auctions


def overview(analysis: Analysis) -> list[blocks.Block]:
    """Say what was analysed, whether the model fits, and what it finds."""
    name, advice = analysis.name, cautions(analysis)
    rule = "They are taken as sales, won by the highest bid. If the lowest wins, add --procurement."
    if analysis.request.procurement:
        rule = "They are taken as procurements, won by the lowest bid."
    opening = f"The auctions in {analysis.source.name}. {rule}"
    parts = [
        blocks.paragraph(f"{opening} The model is {name}: {analysis.model.description}."),
        _verdict(analysis, advice),
    ]
    if advice:
        parts.append(blocks.bullets(advice))
    if findings := _findings(analysis):
        lead = (
            "Taken at face value, the model implies" if rejected(analysis) else "The model implies"
        )
        parts.append(blocks.paragraph(f"{lead} the following, with 95% intervals in brackets."))
        parts.append(blocks.bullets(findings))
    if features := _average_lot(analysis):
        parts.append(blocks.paragraph(f"The average lot has {', '.join(features)}."))
    return parts


def _average_lot(analysis: Analysis) -> list[str]:
    """Give the mean of each feature that enters as it is, or its geometric mean if logged."""
    source, features = analysis.source, []
    lots = source.table[analysis.measures.n_bidders[source.table.index] != 1]
    lots = lots.drop_duplicates("auction") if source.amount == "bid" else lots
    for term in (analysis.request.covariates or "").split(" + "):
        found = re.fullmatch(r"(log\()?`([^`]*)`\)?", term)
        if found and lots[found[2]].dtype.kind in "iuf":
            column = lots[found[2]].to_numpy(float)
            mean = np.exp(np.log(column).mean()) if found[1] else column.mean()
            features.append(
                f"{source.reading.headers.get(found[2], found[2])} {blocks.money(mean)}"
            )
    return features


def _verdict(analysis: Analysis, advice: list[str]) -> blocks.Block:
    if failed := rejected(analysis):
        claims = ", and that ".join(claim[0].lower() + claim[1:] for claim in failed)
        text = f"It predicts that {claims}. The data say otherwise, so do not rely on its figures."
        return blocks.verdict("The model does not fit these data.", text, "bad")
    verdicts = analysis.checks["verdict"].reindex(list(RESTRICTIONS))
    tested = verdicts.isin(["passed", "doubtful"]).any()
    tested &= contested_auctions(analysis) >= _FEWEST_TESTED
    headline = "No test rejects the model" if tested else "These data cannot test the model"
    if advice:
        return blocks.verdict(f"{headline}, but take care.", "Read these first.", "doubtful")
    text = "Its figures still rest on the assumptions at the end of this page."
    return blocks.verdict(f"{headline}.", text, "good" if tested else "doubtful")


def _findings(analysis: Analysis) -> list[str]:
    request, market, found = analysis.request, analysis.measures.market, []
    if not np.isnan(estimate(analysis, "median")):
        found.append(f"The median {request.noun}{lot(analysis)} is {quoted(analysis, 'median')}.")
    if not np.isnan(estimate(analysis, "margin")) and market is not None:
        whose = "The median bid leaves"
        if analysis.measures.bid is None:
            whose = f"Among {market.n_bidders} bidders, the winner can expect"
        elif analysis.model.winners_only:
            whose = "The median winning bid leaves"
        base = "price" if request.procurement else "value"
        margin = quoted(analysis, "margin", blocks.percent)
        found.append(f"{whose} a margin of {margin} of the {base}.")
    if not np.isnan(estimate(analysis, "crra")):
        crra = quoted(analysis, "crra", lambda c, extra: f"{c:z.{2 + extra}f}")
        found.append(f"Risk aversion is {crra}, where 0 is indifference to risk and 1 the limit.")
    if market is not None and not np.isnan(estimate(analysis, "present")):
        verb = "save" if request.procurement else "add"
        found.append(best_reserve(analysis))
        found.append(
            f"One more bidder than the usual {market.n_bidders} would {verb} "
            f"{quoted(analysis, 'bidder_gain')} an auction."
        )
    return found
