from recommender.formats.figures import column, duration


def test_a_column_lines_up_but_shows_no_small_value_as_zero():
    assert [column(value, 25) for value in (25, 3, 0.004)] == ["25.0", "3.0", "0.004"]


def test_durations():
    shown = ["12 ms", "1.5 s", "1 min 0 s", "2 h 1 min"]
    assert [duration(seconds) for seconds in (0.012, 1.5, 59.99, 7_260)] == shown
