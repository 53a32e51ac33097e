"""claims files, sweeps and the bootstrap grow no faster than the work asked"""

from __future__ import annotations

import datetime as dt
import tempfile
import tracemalloc
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.timing import Measurement, cpu_seconds, time_ratio
from ruinlab.claims.files.options import Options
from ruinlab.claims.files.reader import read_claims
from ruinlab.scenarios.plan import plan_of
from ruinlab.scenarios.result import ScenarioResult
from ruinlab.scenarios.runner import Runner

ROOT = Path(__file__).resolve().parents[1]
DANISH = ROOT.parent / "shared/data/danish.csv"
RESAMPLES = 10


def measure() -> Iterator[Measurement]:
    yield from _reading()
    yield _sweep()
    yield _bootstrap()


def _run(scenario: dict[str, Any]) -> ScenarioResult:
    return Runner(plan_of(scenario)).run(figures=False)


def _reading() -> Iterator[Measurement]:
    days = [f"{dt.date(2000, 1, 1) + dt.timedelta(days=day):%d.%m.%Y}" for day in range(7000)]
    reads, peaks = [], []
    with tempfile.TemporaryDirectory() as folder:
        for rows in (100_000, 1_000_000):
            path = Path(folder, f"{rows}.csv")
            amounts = np.random.default_rng(1).lognormal(7, 1, rows)
            texts = (f"{amount:.2f}".replace(".", ",") for amount in amounts)
            lines = (f"{days[row % len(days)]};{text}\n" for row, text in enumerate(texts))
            path.write_text("Date;Loss\n" + "".join(lines))
            reads.append(partial(read_claims, path, Options(), dated=True))
            tracemalloc.start()
            reads[-1]()
            peaks.append(tracemalloc.get_traced_memory()[1])
            tracemalloc.stop()
        growth = time_ratio(reads[1], reads[0], pairs=3)
    name = "a million rows against a tenth of them"
    yield Measurement(f"{name}: time", growth, at_most=12)
    yield Measurement(
        f"{name}: memory", peaks[1] / peaks[0], at_most=12, detail=f"{peaks[1] / 1e6:.0f} MB"
    )


def _sweep() -> Measurement:
    def sweep(count: int) -> None:
        scenario = {
            "model": "classical",
            "claims": {"family": "lomax", "shape": 3, "scale": 2},
            "claim_rate": 1,
            "discount": 0.01,
            "strategy": {"type": "barrier", "level": 10},
            "surplus": 5,
            "quantities": ["dividends"],
            "sweep": {"premium": {"from": 1.1, "to": 1.5, "count": count}},
        }
        _run(scenario)

    growth = time_ratio(partial(sweep, 100), partial(sweep, 10))
    return Measurement("a sweep of 100 points against 10", growth, at_most=12)


def _bootstrap() -> Measurement:
    path, surplus = DANISH, 700
    if not path.exists():
        path, surplus = ROOT / "config/scenarios/data/claims.csv", 1200
    question = {
        "model": "classical",
        "claims": {"file": path, "column": "Loss"},
        "loading": 0.2,
        "discount": 0.05,
        "surplus": surplus,
        "horizon": 10,
        "quantities": ["dividends", "ruin_probability"],
    }
    search = question | {"strategy": {"type": "barrier", "level": "optimal"}, "ruin_limit": 0.05}

    def a_resample(scenario: dict[str, Any]) -> float:
        """Without the reading of the file and the first answer, which are paid only once."""
        resampled = scenario | {"uncertainty": {"resamples": RESAMPLES}}
        both = [cpu_seconds(partial(_run, each), repeats=2)[0] for each in (scenario, resampled)]
        return (both[1] - both[0]) / RESAMPLES

    level = _run(search).rows[0]["level"]
    fixed = a_resample(question | {"strategy": {"type": "barrier", "level": level}})
    searching = a_resample(search)
    return Measurement(
        "a resample with its search, in solves at a fixed level",
        searching / fixed,
        at_most=10,
        detail=f"{searching:.2f} s on {path.name}",
    )
