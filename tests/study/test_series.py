import math
from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

from assurance import InputError
from assurance.study.series import read_series
from tests.study.strategies import seeded


@pytest.mark.parametrize(
    ("written", "values"),
    [
        ("100 500  1000", [100, 500, 1000]),
        ("100, 500; 1000", [100, 500, 1000]),
        ("10,20,30", [10, 20, 30]),
        ("0.1,0.2", [0.1, 0.2]),
        ("0,05", [0.05]),
        ("0,05 0,1", [0.05, 0.1]),
        ("−0,05", [-0.05]),
        ("20 %", [0.2]),
        ("1e3", [1000]),
        ("5 0.1 TO 0.3 by 0.1", [5, 0.1, 0.2, 0.3]),
        ("30 to 5 by -10", [30, 20, 10]),
    ],
)
def test_what_people_type(written, values):
    assert list(read_series(written)) == values


@pytest.mark.parametrize(
    "written",
    [
        "1,000",
        "2,5",
        "100,200,300",
        "1 000",
        "1\u00a0500",
        "0,05,0,1",
        "1,000.5",
        "1 to 5",
        "5 to 1 by 1",
        "1 to 1e9 by 1",
        "",
        "nan",
        "1e999",
        "10²",
        "1_0",
    ],
)
def test_what_is_ambiguous_or_wrong_is_questioned(written):
    with pytest.raises(InputError):
        read_series(written)


@seeded(600)
@given(st.one_of(st.text(), st.lists(st.sampled_from([*"0159.,;-e% ", " to ", " by ", "e300", "−"])).map("".join)))
def test_any_text_gives_numbers_or_an_input_error(written):
    with suppress(InputError):
        series = read_series(written)
        assert series
        assert all(map(math.isfinite, series))
        assert read_series(series.plain()) == series
