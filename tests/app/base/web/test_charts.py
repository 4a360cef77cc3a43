from math import nan

import pytest

from app.base.web.charts import Chart, Trace, round_ticks


@pytest.mark.parametrize(
    ("values", "labels"),
    [
        ([0, 110], ["0", "50", "100", "150"]),
        ([-0.12, 0.31], ["-0.2", "-0.1", "0.0", "0.1", "0.2", "0.3", "0.4"]),
        ([nan], ["0.0", "0.2", "0.4", "0.6", "0.8", "1.0"]),
    ],
)
def test_ticks_are_round_and_span_the_values(values, labels):
    assert [tick.label for tick in round_ticks(values)] == labels


def test_a_line_is_scaled_to_the_axes_and_breaks_at_a_gap():
    trace = Trace("", [0, 1, 2, 5], [0, 10, nan, 10])
    assert Chart("", [trace], "", "").paths(trace) == {"first": "M42,192 106,26h0M362,26h0"}
