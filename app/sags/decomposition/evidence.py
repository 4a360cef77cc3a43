"""The paper's comparisons of courses, recounted from its Tables 1-3."""

import scipy

from app.sags.decomposition.schemas import CourseEvidence, SignTest
from app.sags.papers import rows_of

_COMPARISONS = (
    ("flat", "very_gentle_sag", {1}),
    ("flat", "gentle_sag", {2}),
    ("flat", "either_sag", {1, 2}),
    ("very_gentle_sag", "gentle_sag", {3}),
)


def course_evidence() -> CourseEvidence:
    return CourseEvidence(comparisons=[_sign_test(*each) for each in _COMPARISONS])


def _sign_test(first: str, second: str, tables: set[int]) -> SignTest:
    rows = [row for row in rows_of("kasai-hyperparameters") if row["table"] in tables]
    on_first = {row["subject"]: row["sigma_d_over_w1"] for row in rows if row["course"] == first}
    leads = [on_first[r["subject"]] - r["sigma_d_over_w1"] for r in rows if r["course"] != first]
    larger, smaller = sum(lead > 0 for lead in leads), sum(lead < 0 for lead in leads)
    return SignTest(
        first=first,
        second=second,
        larger=larger,
        equal=len(leads) - larger - smaller,
        smaller=smaller,
        p_two_sided=scipy.stats.binomtest(larger, larger + smaller).pvalue,
    )
