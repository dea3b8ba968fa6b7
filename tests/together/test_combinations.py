"""Each random study gives a result that agrees with simulation, or a refusal that names the clash."""

import pytest

from assurance.report.formats import FORMATS
from tests.together.random_studies import check
from tests.together.random_use import use


@pytest.mark.parametrize("seed", range(48))
def test_a_random_study(seed):
    formats = [list(FORMATS)[seed // 6 % len(FORMATS)]] if seed % 6 == 0 else []
    outcome = check(seed, 2000, formats, analyses=seed % 3 == 1)
    assert outcome in ("ok", "unreachable") or outcome.startswith(("interim", "success", "observed"))


@pytest.mark.parametrize("seed", [0, 1, 3])
def test_random_changes_to_a_page(seed):
    assert use(seed, 10) == "ok"
