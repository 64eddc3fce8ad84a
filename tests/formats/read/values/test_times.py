from datetime import UTC, datetime

import pyarrow as pa
import pytest
from hypothesis import given
from hypothesis import strategies as st

from recommender.errors import InputError
from recommender.formats.read.log import FileLog
from recommender.formats.read.options import ReadOptions
from recommender.formats.read.rows import Rows
from recommender.formats.read.values.times import Times

MOMENT = datetime(2024, 7, 13, 9, 7, tzinfo=UTC)


def times(texts, **options):
    rows = Rows(pa.table({"t": texts}), range(1, len(texts) + 1), FileLog("file"))
    return Times(["t"], ReadOptions(**options)).read(rows).to_pylist()


@pytest.mark.parametrize(
    "text",
    [
        *("1720861620", "1720861620.0", "1720861620000", "1720861620000000", "1.72086162e9"),
        *("2024-07-13T09:07:00Z", "2024-07-13 09:07", "2024-07-13T11:07:00+02:00"),
        *("2024-07-13 03:37:00 -0530", "2024-07-13 09:07:00.000000000 UTC", "20240713090700"),
        *("13 Jul 2024, 09:07", "July 13th, 2024 at 9:07 AM", "Sat, 13 Jul 2024 09:07:00 GMT"),
        *("13/07/2024 09:07", "7/13/24 9:07 am", "13.07.2024 09:07", "2024/07/13 09:07"),
    ],
)
def test_one_moment_in_many_spellings(text):
    assert times([text, ""]) == [MOMENT, None]


@pytest.mark.parametrize("text", ["01/02/2024", "01.02.2024", "1-2-24"])
def test_day_and_month_are_never_guessed(text):
    with pytest.raises(InputError, match=r"line 2: .*--date-order dmy or --date-order mdy"):
        times(["03/03/2024", text])
    assert times([text], date_order="dmy")[0].month == 2
    assert times([text], date_order="mdy")[0].month == 1


@pytest.mark.parametrize("epochs", [1, 3])
def test_epochs_and_dates_may_be_mixed(epochs):
    assert set(times(["1720861620"] * epochs + ["2024-07-13 09:07"] * 2)) == {MOMENT}


def test_one_telling_date_settles_the_others():
    assert [each.month for each in times(["01/02/2024", "01/13/2024"])] == [1, 1]
    with pytest.raises(InputError, match="not a valid time"):
        times(["13/01/2024", "01/13/2024"])


def test_spreadsheet_serials_are_asked_about():
    with pytest.raises(InputError, match="--time-unit days"):
        times(["45486.3798611111"])
    assert times(["45486.3798611111"], time_unit="days") == [MOMENT]


@pytest.mark.parametrize(
    "texts",
    [["2024-07-13 11:07"], ["13 Jul 2024 11:07", "2024-07-13T09:07Z"], ["1720861620"]],
)
def test_the_zone_applies_only_to_times_that_name_none(texts):
    assert set(times(texts, timezone="Europe/Berlin")) == {MOMENT}


def test_times_at_a_change_of_the_clocks_are_kept():
    skipped, repeated = times(["2024-03-31 02:30", "2024-10-27 02:30"], timezone="Europe/Berlin")
    assert (f"{skipped:%H:%M}", f"{repeated:%H:%M}") == ("01:00", "00:30")


@pytest.mark.parametrize(
    "text", ["2024-02-30", "2024-07-13 25:00", "2024-07-13 09:07 EST", "soon", "5", "0000-01-01"]
)
def test_what_is_no_time_is_a_bad_row(text):
    with pytest.raises(InputError, match=r"line 3: .*not a valid time"):
        times(["2024-07-13", "2024-07-13", text])


@given(
    st.datetimes(datetime(1900, 1, 1), datetime(2200, 1, 1), timezones=st.just(UTC)),  # noqa: DTZ001
    st.sampled_from(["%Y-%m-%dT", "%d %B %Y, ", "%b %d, %Y ", "%d.%m.%Y "]),
    st.sampled_from(["%H:%M:%S.%f", "%I:%M:%S.%f %p", "%H:%M:%S,%f%z"]),
)
def test_written_times_read_back(moment, date, clock):
    assert times([moment.strftime(date + clock)], date_order="dmy") == [moment]
