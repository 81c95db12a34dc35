import argparse

from auctionbook.cli.report import command, sections
from auctionbook.cli.report.analysis import analyse


def request(*words):
    parser = argparse.ArgumentParser()
    command.register(parser.add_subparsers())
    return command.as_request(parser.parse_args(["report", "--draws", "20", *map(str, words)]))


def saved(table, folder, name="bids.csv"):
    table.drop(columns="value", errors="ignore").to_csv(folder / name, index=False)
    return folder / name


def analysed(table, folder, *words):
    return analyse(request(saved(table, folder), *words))


def text_of(analysis, *names):
    shown = [
        block for name in names or sections.__all__ for block in getattr(sections, name)(analysis)
    ]
    return "\n".join(block.forms["text/plain"] for block in shown)
