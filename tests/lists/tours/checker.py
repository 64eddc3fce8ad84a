"""What a trip must be, from the manual alone. It shares no code with the product.

A `Town` has the job's input in plain terms, and gives it to the product as frames and sections.
"""

import math
from collections import Counter
from dataclasses import dataclass, field
from datetime import UTC, date, datetime, time, timedelta
from itertools import combinations, groupby, pairwise, product
from zoneinfo import ZoneInfo

import pandas as pd

import recommender

WEEKDAYS = ["Mo", "Tu", "We", "Th", "Fr", "Sa", "Su"]
ZONE = ZoneInfo("Europe/Helsinki")
MINUTE, SECOND = timedelta(minutes=1), timedelta(seconds=1)


@dataclass
class Place:
    """`hours` has the (opening, closing) hours of the weekdays on which it is open, or is None."""

    worth: float = 0
    stay: float = 0
    theme: str = "park"
    price: int = 0
    hours: dict | None = None
    window: tuple = (None, None)

    @property
    def written_hours(self):
        if self.hours is None:
            return None
        spans = {
            day: ",".join(f"{a:02}:00-{b:02}:00" for a, b in own) for day, own in self.hours.items()
        }
        return "; ".join(f"{WEEKDAYS[day]} {own}" for day, own in spans.items()) or "off"


@dataclass
class Town:
    """`travel` and `cohesion` are by pair of places. A break is (theme, from, to, minutes)."""

    places: dict
    travel: dict
    start: str | None = "hotel"
    end: str | None = None
    days: int = 1
    minutes: float = 300
    begin: int = 9
    date: date = date(2027, 5, 3)
    breaks: list = field(default_factory=list)
    cohesion: dict = field(default_factory=dict)
    rules: dict = field(default_factory=dict)
    paths: dict = field(default_factory=dict)
    banned: list = field(default_factory=list)

    def recommend(self, **changes):
        items = pd.DataFrame(
            vars(own)
            | {"item": key, "hours": own.written_hours, "from": own.window[0], "to": own.window[1]}
            for key, own in self.places.items()
        )
        edges = [(*pair, weight) for pair, weight in self.cohesion.items()] or [("x", "y", 0)]
        graph = recommender.build_graph(
            edges=pd.DataFrame(edges, columns=["source", "target", "weight"]),
            items=items.drop(columns="window"),
            cohesion={"directed": True},
        )
        tour = {key: getattr(self, key) for key in ("start", "end", "days", "minutes", "date")}
        tour |= {"begin": f"{self.begin}:00", "stay": "stay", "opening_hours": "hours"}
        tour["window"] = ["from", "to"]
        tour["breaks"] = [
            {
                "where": theme and {"theme": theme},
                "between": f"{a % 24}:00-{b % 24}:00",
                "minutes": minutes,
            }
            for theme, a, b, minutes in self.breaks
        ]
        travel = [(*pair, minutes) for pair, minutes in self.travel.items()]
        arguments = {
            "tour": tour,
            "travel": pd.DataFrame(travel, columns=["source", "target", "minutes"]),
            "timezone": ZONE.key,
            "scores": {"attributes": {"worth": 1}},
            "rules": self.rules,
            "paths": self.paths,
            "feedback": pd.DataFrame({"item": self.banned, "kind": "ban"}) if self.banned else None,
        }
        return recommender.recommend(graph, **arguments | changes)

    @property
    def ends(self):
        return self.start, self.end or self.start

    def clock(self, day, hour):
        midnight = datetime.combine(self.date + timedelta(day), time(), ZONE)
        return (midnight + timedelta(hours=hour)).astimezone(UTC)

    def way(self, a, b):
        return 0 if a == b or None in (a, b) else self.travel.get((a, b), math.inf)

    def open_spans(self, key, day):
        if (hours := self.places[key].hours) is None:
            return [(self.clock(day, -99), self.clock(day, 99))]
        spans = []
        for later in (0, 1):
            for a, b in hours.get((self.date + timedelta(day + later)).weekday(), ()):
                opens, closes = self.clock(day + later, a), self.clock(day + later, b)
                spans.append((spans.pop()[0] if spans and spans[-1][1] == opens else opens, closes))
        return spans

    def visit(self, day, key, pause, arrival):
        """The earliest beginning and end of a visit, or None. `pause` is a break, or None."""
        place, first = self.places[key], self.clock(day, self.begin)
        theme, since, until, resting = pause or (None, -99, 99, 0)
        seeing = 0 if theme else place.stay
        needs_open, whole = (resting if theme else seeing) * MINUTE, (seeing + resting) * MINUTE
        earliest, latest = place.window
        for opens, closes in self.open_spans(key, day):
            begin = max(
                arrival,
                opens,
                self.clock(day, since) - seeing * MINUTE,
                first + (earliest or 0) * MINUTE,
            )
            in_window = latest is None or begin <= first + latest * MINUTE
            if (
                in_window
                and begin + needs_open <= closes
                and begin + whole <= self.clock(day, until)
            ):
                return begin, begin + whole
        return None

    def times(self, day, stops):
        """Those of each (place, break), or None if one cannot be visited."""
        clock, last, found = self.clock(day, self.begin), self.start, []
        for key, pause in stops:
            if self.way(last, key) == math.inf:
                return None
            if not (visit := self.visit(day, key, pause, clock + self.way(last, key) * MINUTE)):
                return None
            found.append(visit)
            last, clock = key, visit[1]
        return found

    def is_back_in_time(self, day, stops):
        (start, end), first = self.ends, self.clock(day, self.begin)
        if (times := self.times(day, stops)) is None:
            return False
        last, left = (stops[-1][0], times[-1][1]) if stops else (start, first)
        return (left - first) / MINUTE + self.way(last, end) <= self.minutes + 1e-9

    def may_visit(self, key, pause):
        theme, wanted = self.places[key].theme, self.rules.get("where", {}).get("theme")
        if key in (*self.ends, *self.banned, *self.rules.get("exclude", ())):
            return False
        if pause and pause[0]:
            return theme == pause[0]
        return theme not in [each[0] for each in self.breaks] and (not wanted or theme in wanted)

    def is_a_day(self, day, stops):
        themes, gap = (
            [self.places[key].theme for key, _ in stops],
            self.rules.get("spacing", {}).get("theme", 0),
        )
        return (
            [pause for _, pause in stops if pause] == self.breaks
            and all(self.may_visit(*stop) for stop in stops)
            and all(
                themes[i] != themes[j] or j - i > gap for i, j in combinations(range(len(stops)), 2)
            )
            and self.is_back_in_time(day, stops)
        )

    def keeps_rules(self, keys, better=()):
        """`better` has the places of each trip of a better rank."""
        rules, places, ends = self.rules, [self.places[key] for key in keys], {*self.ends} - {None}
        least, most = self.paths.get("size", (0, 99))
        share = rules.get("max_overlap", 1)
        return (
            any(place.theme not in [each[0] for each in self.breaks] for place in places)
            and max(Counter(place.theme for place in places).values())
            <= rules.get("max_per", {}).get("theme", 99)
            and sum(place.price for place in places) <= rules.get("budget", {}).get("price", 999)
            and set(rules.get("include", ())) <= {*keys, *ends, *self.banned}
            and least <= len(keys) + len(ends) <= most
            and all(
                not own <= keys and len(own & keys) <= share * min(len(own), len(keys))
                for own in better
            )
        )

    def day_score(self, stops):
        keys = [key for key, _ in stops]
        steps = pairwise([self.ends[0], *keys, self.ends[1]])
        return sum(self.cohesion.get(step, 0) for step in steps) + sum(
            self.places[k].worth for k in keys
        )

    @property
    def ends_score(self):
        return sum(self.places[key].worth for key in {*self.ends} - {None})

    def best_scores(self):
        """By brute force, the best score of each set of places that some days can visit."""
        keys, best = (
            [key for key in self.places if key not in self.ends],
            {frozenset(): self.ends_score},
        )
        stops = [
            (key, pause)
            for key in keys
            for pause in (None, *self.breaks)
            if self.may_visit(key, pause)
        ]
        for day in range(self.days):
            routes = (r for r in self._routes(day, stops, []) if self.is_a_day(day, r))
            own = [({key for key, _ in route}, self.day_score(route)) for route in routes]
            before, best = best, {}
            for (seen, so_far), (visited, score) in product(before.items(), own):
                if not seen & visited:
                    best[seen | visited] = max(best.get(seen | visited, -math.inf), so_far + score)
        return best

    def _routes(self, day, stops, route):
        """All that go on from `route`, and are in time so far."""
        yield route
        for stop in stops:
            if all(stop[0] != key for key, _ in route) and self.times(day, [*route, stop]):
                yield from self._routes(day, stops, [*route, stop])

    def check(self, row, better=()):
        """Assert that a row of the lists is a trip with true times, and return its places."""
        columns = (
            "days",
            "items",
            "breaks",
            "arrivals",
            "wait_minutes",
            "departures",
            "travel_minutes",
        )
        rows = zip(*(row[name] for name in columns), strict=True)
        by_day = {day: list(own) for day, own in groupby(rows, lambda each: each[0])}
        assert list(by_day) == sorted(by_day)
        assert set(by_day) <= set(range(1, self.days + 1))
        visited, score = [], self.ends_score
        for day in range(self.days):
            stops = self._check_day(day, [own[1:] for own in by_day.get(day + 1, ())])
            visited, score = visited + [key for key, _ in stops], score + self.day_score(stops)
        assert len(set(visited)) == len(visited)
        assert self.keeps_rules(frozenset(visited), better)
        assert math.isclose(row["score"], score, abs_tol=1e-9)
        assert len(row["step_weights"]) == len(row["items"]) - 1 == row["length"]
        worth = sum(self.places[key].worth for key in {*row["items"]})
        assert math.isclose(row["weight"], sum(row["step_weights"]), abs_tol=1e-9)
        assert math.isclose(row["weight"] + worth, score, abs_tol=1e-9)
        return frozenset(visited)

    def _check_day(self, day, rows):
        (start, end), pauses = self.ends, iter(self.breaks)
        inner = rows[bool(start) : len(rows) - bool(end)]
        assert [key for key, *_ in rows] == [k for k in (start, *(r[0] for r in inner), end) if k]
        stops = [(key, next(pauses) if is_break else None) for key, is_break, *_ in inner]
        assert self.is_a_day(day, stops)
        for (begin, leave), (_, _, arrival, wait, departure, _) in zip(
            self.times(day, stops), inner, strict=True
        ):
            assert abs(arrival + wait * MINUTE - begin) <= SECOND
            assert abs(departure - leave) <= SECOND
        assert all(first[2] >= self.clock(day, self.begin) and first[5] == 0 for first in rows[:1])
        for (last, *_, left, _), (key, _, arrival, wait, _, travel) in pairwise(rows):
            assert travel == self.way(last, key)
            assert abs(left + travel * MINUTE - arrival) <= SECOND
            assert wait >= 0
        return stops
