import numpy as np
import pandas as pd
from hypothesis import example, given
from hypothesis import strategies as st

from auctionbook.tables.columns import codes


@given(st.lists(st.integers(-5, 9), min_size=1, max_size=30))
@example([-(2**63), 2**63 - 1])
@example([2**63 - 1, 2**63 - 3, 2**63 - 1])
def test_whole_numbers_are_coded_as_pandas_codes_them(labels):
    found, expected = codes(pd.Series(labels)), pd.factorize(pd.Series(labels), sort=True)
    np.testing.assert_array_equal(found[0], expected[0])
    pd.testing.assert_index_equal(found[1], expected[1])
