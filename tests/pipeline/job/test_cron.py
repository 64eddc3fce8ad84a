from datetime import UTC, datetime, timedelta
from itertools import islice, pairwise
from zoneinfo import ZoneInfo

import pytest

from recommender.pipeline.job.cron import Cron

MINUTE, DAY = timedelta(minutes=1), timedelta(days=1)

# Each zone's days of change in 2027. Lord Howe moves by half an hour and Troll by two hours;
# Santiago, Havana, Cairo and Beirut change at midnight; St John's and Chatham are off the hour.
CLOCK_CHANGES = {
    "Europe/Berlin": ["03-28", "10-31"],
    "America/New_York": ["03-14", "11-07"],
    "Australia/Lord_Howe": ["04-04", "10-03"],
    "Antarctica/Troll": ["03-28", "10-31"],
    "America/Santiago": ["04-04", "09-05"],
    "America/Havana": ["03-14", "11-07"],
    "Africa/Cairo": ["04-30", "10-29"],
    "Asia/Beirut": ["03-28", "10-31"],
    "America/St_Johns": ["03-14", "11-07"],
    "Pacific/Chatham": ["04-04", "09-26"],
}
# Expression: its minutes and hours.
TIMES = {
    "0 0 * * *": ({0}, {0}),
    "30 0 * * *": ({30}, {0}),
    "45 1 * * *": ({45}, {1}),
    "15 2 * * *": ({15}, {2}),
    "30 2 * * *": ({30}, {2}),
    "0 3 * * *": ({0}, {3}),
    "30 23 * * *": ({30}, {23}),
    "0,45 0-3 * * *": ({0, 45}, range(4)),
    "0 * * * *": ({0}, range(24)),
    "*/20 * * * *": ({0, 20, 40}, range(24)),
    "*/15 2 * * *": ({0, 15, 30, 45}, {2}),
    "10 */2 * * *": ({10}, range(0, 24, 2)),
}


def slots(cron, after):
    while True:
        yield (after := cron.next_after(after))


def local_slots(expression, after, count, zone="UTC"):
    start = datetime.fromisoformat(after).replace(tzinfo=ZoneInfo(zone))
    found = islice(slots(Cron(expression, zone), start), count)
    return [f"{slot.astimezone(ZoneInfo(zone)):%a %m-%d %H:%M}" for slot in found]


def by_watching_the_clock(expression, readings):
    """Cron's rule, a minute at a time: a fixed time fires once, when the clock first reaches or
    passes it; with a star in the minute or hour, it fires whenever the clock shows a match."""
    minutes, hours = TIMES[expression]
    is_fixed = "*" not in "".join(expression.split()[:2])
    reached = readings[0][1]
    for moment, shown in readings[1:]:
        fires = not is_fixed and shown.minute in minutes and shown.hour in hours
        while is_fixed and reached < shown:
            reached += MINUTE
            fires |= reached.minute in minutes and reached.hour in hours
        if fires:
            yield moment


@pytest.mark.parametrize("sunday", ["0", "7", "sun", "SUN"])
def test_sunday(sunday):
    assert local_slots(f"0 3 * * {sunday}", "2027-01-01", 1) == ["Sun 01-03 03:00"]


def test_weekdays_count_from_sunday_and_a_range_may_end_in_7():
    assert [slot[:3] for slot in local_slots("0 3 * * 1,6-7", "2027-01-01", 4)] == [
        *("Sat", "Sun", "Mon", "Sat")
    ]


def test_day_or_weekday_is_enough():
    days = [slot[:9] for slot in local_slots("0 0 13 * 5", "2027-01-02", 3)]
    assert days == ["Fri 01-08", "Wed 01-13", "Fri 01-15"]


@pytest.mark.parametrize(
    ("nickname", "slot"),
    [
        ("@hourly", "Tue 01-05 13:00"),
        ("@daily", "Wed 01-06 00:00"),
        ("@midnight", "Wed 01-06 00:00"),
        ("@weekly", "Sun 01-10 00:00"),
        ("@monthly", "Mon 02-01 00:00"),
        ("@yearly", "Sat 01-01 00:00"),
        ("@annually", "Sat 01-01 00:00"),
    ],
)
def test_nicknames(nickname, slot):
    assert local_slots(nickname, "2027-01-05 12:00", 1) == [slot]


def test_berlin_skips_no_midnight_in_spring_and_repeats_no_slot_in_autumn():
    assert local_slots("0 0 * * *", "2027-03-27", 3, "Europe/Berlin") == [
        *("Sun 03-28 00:00", "Mon 03-29 00:00", "Tue 03-30 00:00")
    ]
    assert local_slots("30 2 * * *", "2027-10-31", 2, "Europe/Berlin") == [
        *("Sun 10-31 02:30", "Mon 11-01 02:30")
    ]
    assert local_slots("30 2 * * *", "2027-03-28", 1, "Europe/Berlin") == ["Sun 03-28 03:00"]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("zone", "day"), [(zone, day) for zone, days in CLOCK_CHANGES.items() for day in days]
)
def test_clock_changes(zone, day):
    noon_before = datetime.fromisoformat(f"2027-{day}T12:00").replace(tzinfo=ZoneInfo(zone)) - DAY
    start = noon_before.astimezone(UTC) - DAY / 2
    moments = [start + MINUTE * n for n in range(56 * 60)]
    readings = [(each, each.astimezone(ZoneInfo(zone)).replace(tzinfo=None)) for each in moments]
    change = next(now[0] for then, now in pairwise(readings) if now[1] - then[1] != MINUTE)
    for expression in TIMES:
        cron, expected = Cron(expression, zone), list(by_watching_the_clock(expression, readings))
        assert list(islice(slots(cron, start), len(expected))) == expected, expression
        # A scheduler may also start at any moment around the change.
        for moment in (change + MINUTE * n for n in range(-130, 130, 26)):
            assert cron.next_after(moment) == min(s for s in expected if s > moment), expression
            owed = max((slot for slot in expected if slot <= moment), default=None)
            assert cron.latest_between(start, moment) == owed, expression


@pytest.mark.parametrize(
    ("expression", "latest"),
    [("* * * * *", "2027-06-01T12:00Z"), ("0 0 29 2 *", "2024-02-29T00:00Z")],
)
def test_the_latest_slot_after_years_of_downtime(expression, latest):
    after, until = datetime(2001, 1, 1, tzinfo=UTC), datetime(2027, 6, 1, 12, 0, 30, tzinfo=UTC)
    assert Cron(expression, "UTC").latest_between(after, until) == datetime.fromisoformat(latest)


@pytest.mark.parametrize(
    "expression",
    [
        *("", "0 3 * *", "0 0 3 * * *", "60 * * * *", "0 0 * * 8", "0 0 30 2 *", "*/0 * * * *"),
        *("@reboot", "a b c d e", "5-1 * * * *", "\u00b2 * * * *", "1,,2 * * * *", "0 0 ? * *"),
    ],
)
def test_what_is_no_schedule_is_refused(expression):
    with pytest.raises(ValueError, match="is not a cron schedule"):
        Cron(expression, "UTC").check()
