from hypothesis import HealthCheck, settings
from hypothesis import strategies as st


def seeded(examples):
    return settings(
        max_examples=examples, derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
    )


NUMBERS = st.one_of(
    st.floats(), st.integers(), st.floats(0, 1), st.sampled_from([0, 1, 2, -1, 0.5, 1e-99, 1e99, 1 - 1e-16, 10**400])
)
JSON = st.recursive(
    st.one_of(NUMBERS, NUMBERS, st.none(), st.booleans(), st.text(max_size=8)),
    lambda inner: st.one_of(
        st.lists(inner, max_size=3), st.dictionaries(st.sampled_from(["family", "n1", "p1", "x"]), inner, max_size=2)
    ),
    max_leaves=4,
)
