"""A pytest plugin that closes the ways in which a notebook can pass nbval unchecked."""

import pytest

from tools.real_data import needs_data, require_data


def pytest_runtest_setup(item: pytest.Item) -> None:
    """Fail a notebook cell whose output nbval would not compare, or that holds a warning."""
    cell, options = getattr(item, "cell", None), getattr(item, "options", None)
    if cell is None or options is None or not cell.source.strip():
        return
    if cell.execution_count is None:
        pytest.fail("This cell has no stored output to check. Run `make notebooks`.", pytrace=False)
    if options["skip"] or options["check_exception"] or not options["check"]:
        pytest.fail("This cell opts out of validation. Remove its nbval marker.", pytrace=False)
    if any(output.get("name") == "stderr" for output in cell.outputs):
        pytest.fail("This cell stores a warning. Fix it, or catch and print it.", pytrace=False)
    if needs_data(item.path):
        require_data()
