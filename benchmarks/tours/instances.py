"""The four sets of orienteering instances, each with the reward to reach."""

import csv
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from benchmarks.data import DATA

FOLDER = DATA / "tours"
SETS = ("op", "oplib", "team", "windows")


class Points(NamedTuple):
    """Every day leads from point 0 to the point `end`. A window limits a visit's start."""

    minutes: float
    end: int
    travel: NDArray[np.float64]
    score: NDArray[np.float64]
    stay: NDArray[np.float64]
    opens: NDArray[np.float64]
    closes: NDArray[np.float64]


@dataclass(frozen=True)
class Instance:
    set: str
    name: str
    days: int
    reference: float
    is_checked: bool  # that some trip has the reference's reward

    @cached_property
    def points(self) -> Points:
        suffix = "oplib" if self.set == "oplib" else "txt"
        text = (FOLDER / self.set / f"{self.name}.{suffix}").read_text()
        lines = [line.replace(":", " ").split() for line in text.splitlines() if line.strip()]
        if self.set == "oplib":
            return _oplib(lines)
        if self.set == "windows":
            return _with_windows(lines, digits=2 if self.name.startswith("pr") else 1)
        rows = np.array(lines[1:] if self.set == "op" else lines[3:], np.float64)
        minutes, end = (lines[0][0], 1) if self.set == "op" else (lines[2][1], len(rows) - 1)
        return _plain(float(minutes), end, _distances(rows[:, :2]), rows[:, 2])

    def reward(self, days: list[list[int]]) -> float:
        """Of each day's points, from start to end. Raises ValueError unless they are a trip."""
        points, visits = self.points, [point for day in days for point in day[1:-1]]
        if len(days) > self.days or len({0, points.end, *visits}) < len({0, points.end}) + len(
            visits
        ):
            raise ValueError(f"{self.name}: too many days, or a visit twice.")
        for day in days:
            clock = 0.0
            for last, point in pairwise(day):
                clock = max(
                    clock + points.stay[last] + points.travel[last, point], points.opens[point]
                )
                if clock > points.closes[point] + 1e-6 or (day[0], day[-1]) != (0, points.end):
                    raise ValueError(f"{self.name}: late at point {point}, or the wrong ends.")
        return float(points.score[[*{0, points.end, *visits}]].sum())


def instances(name: str) -> list[Instance]:
    with (FOLDER / "reference.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if row["set"] == name]
    return [
        Instance(
            name,
            row["instance"],
            int(row["days"]),
            float(row["reward"]),
            row["status"] != "reported",
        )
        for row in rows
    ]


def _distances(positions: NDArray[np.float64]) -> NDArray[np.float64]:
    return np.asarray(np.linalg.norm(positions[:, None] - positions, axis=2))


def _plain(
    minutes: float, end: int, travel: NDArray[np.float64], score: NDArray[np.float64]
) -> Points:
    zeros = np.zeros(len(score))
    return Points(minutes, end, travel, score, zeros, zeros, zeros + minutes)


def _oplib(lines: list[list[str]]) -> Points:
    at = {line[0]: number for number, line in enumerate(lines)}
    count, minutes = int(lines[at["DIMENSION"]][1]), float(lines[at["COST_LIMIT"]][1])
    positions, scores = (
        np.array(lines[at[section] + 1 :][:count], np.float64)[:, 1:]
        for section in ("NODE_COORD_SECTION", "NODE_SCORE_SECTION")
    )
    return _plain(minutes, 0, np.floor(_distances(positions) + 0.5), scores[:, 0])


def _with_windows(lines: list[list[str]], digits: int) -> Points:
    rows = np.array([[*line[1:5], *line[-2:]] for line in lines[2:]], np.float64)
    travel = np.floor(_distances(rows[:, :2]) * 10**digits + 1e-9) / 10**digits
    return Points(rows[0, -1], 0, travel, rows[:, 3], rows[:, 2], rows[:, 4], rows[:, 5])
