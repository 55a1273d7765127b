"""The plain reasoner and the engine agree with HermiT on the constructs that ontologies seldom use."""

from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from tests.support.comparison import disagreement, random_case
from tests.support.oracle import ask_hermit, needs_hermit
from tests.support.rare_kbs import rare_kb


@needs_hermit
@settings(max_examples=2, phases=[Phase.generate])
@given(first=st.integers(0, 10**6))
def test_answers(first):
    cases = [(rare_kb(seed), random_case(seed, "sroiqd")[1]) for seed in range(first, first + 25)]
    judged = [(case, opinion) for case, opinion in zip(cases, ask_hermit(cases), strict=True) if opinion]
    assert len(judged) > 20
    assert [found for case, opinion in judged if (found := disagreement(*case, opinion))] == []
