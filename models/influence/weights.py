"""The answers from one network share a limited weight."""

import math

# Sums of such fractions are exact, so they do not depend on the order of the answers.
_GRAIN = 2**-20
_LEADING_BITS = 3


def shared_weight(answers: int, most_weight: float) -> float:
    """What each of so many answers counts for, if together they may count for `most_weight`.

    Above eight, the number is rounded up by at most a quarter, so that a large network's weights
    change only now and then.
    """
    if answers <= most_weight:
        return 1.0
    step = 1 << max(answers.bit_length() - _LEADING_BITS, 0)
    return math.floor(most_weight / (math.ceil(answers / step) * step) / _GRAIN) * _GRAIN
