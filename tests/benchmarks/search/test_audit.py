import pytest

from benchmarks.search.audit import fault
from benchmarks.search.instances import Reference
from benchmarks.search.trial import Outcome

HEAVIEST = Reference("cora", 4, is_optimal=True, weights=(10, 9))
LIGHTEST = Reference("bay", 4, is_optimal=True, weights=(10,))
BEST_KNOWN = Reference("radio", 4, is_optimal=False, weights=(10,), bound=11)


@pytest.mark.parametrize(
    ("reference", "weights", "bounds", "complaint"),
    [
        (HEAVIEST, [10, 9], [10, 9], None),
        (HEAVIEST, [8], [12], None),
        (HEAVIEST, [10, 8], [10, 8], "rank 2 has the bound 8"),
        (HEAVIEST, [11], [11], "beats the optimum"),
        (LIGHTEST, [12], [8], None),
        (LIGHTEST, [12], [11], "has the bound 11"),
        (LIGHTEST, [9], [9], "beats the optimum"),
        (BEST_KNOWN, [10.5], [12], None),
        (BEST_KNOWN, [11.5], [12], "beats the bound"),
    ],
)
def test_only_an_answer_that_contradicts_the_reference_is_a_fault(
    reference, weights, bounds, complaint
):
    found = fault(Outcome(1.0, weights, bounds), reference)
    assert complaint in found if complaint else found is None


def test_an_invalid_path_or_a_crash_is_a_fault_without_a_reference():
    assert fault(Outcome(1.0, paths_are_valid=False), None)
    assert fault(Outcome(1.0, failure="exit status 1"), None)
