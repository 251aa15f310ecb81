"""The benchmarks' own logic. Nothing here is timed."""

import importlib
import sys
from pathlib import Path

import pytest

from creditxl_udfs import call

FOLDER = Path(__file__).parents[2] / "benchmarks"


@pytest.fixture(scope="module")
def run():
    """`run.py`, with its folder's modules forgotten afterwards, since their names are common ones."""
    names = [path.stem for path in FOLDER.glob("*.py")]
    with pytest.MonkeyPatch.context() as patch:
        patch.syspath_prepend(FOLDER)
        for name in names:
            patch.delitem(sys.modules, name, raising=False)
        yield importlib.import_module("run")
        for name in names:
            sys.modules.pop(name, None)


def test_every_benchmark_loads(run):
    assert len(run.NAMES) > 10
    assert all(callable(importlib.import_module(f"bench_{name}").run) for name in run.NAMES)


@pytest.mark.parametrize(
    ("target", "baseline", "megabytes", "verdict"),
    [
        ("", 1.0, (), ""),
        ("about 5 ms, 50× faster", 0.21, (), "met"),
        ("about 5 ms, 50× faster", 0.19, (), "MISSED"),
        ("about 5 ms, 50× faster", None, (), "not measured"),
        ("about 30 µs, 3× faster", None, (), "MISSED"),
        ("no slower", 0.0039, (), "MISSED"),
        ("within 1.5×", 0.003, (), "met"),
        ("within 15×", 0.001, (16, 1), "MISSED"),
        ("under 60 s, under 1 GB", 1.0, (999,), "met"),
        ("under 60 s, under 1 GB", 1.0, (1001,), "MISSED"),
    ],
)
def test_the_verdict_on_a_job_of_4_ms(run, target, baseline, megabytes, verdict):
    assert run.Result("job", 0.004, "peer", baseline, target, *megabytes).verdict == verdict


def test_a_refusal_is_not_timed_as_an_answer(run):
    with pytest.raises(RuntimeError, match="asset_vol"):
        run.harness.best_time(lambda _: call("MERTON_SPREAD", 0.7, [[0.25], [25.0]], 5))


def test_writing_replaces_the_table_alone(run):
    page = run.PAGE.read_text(encoding="utf-8")
    before, after = run.with_table(page, ["| new |"]).split("\n| new |\n")
    assert page.startswith(before) and page.endswith(after)
    assert before.endswith("<!-- table -->") and after.startswith("<!-- end of table -->")
