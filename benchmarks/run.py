"""Print every benchmark: `python benchmarks/run.py [NAME ...]`, where NAME picks `bench_NAME.py`."""

import importlib
import sys
from pathlib import Path


def _duration(seconds: float) -> str:
    unit, size = next(pair for pair in (("s", 1.0), ("ms", 1e-3), ("µs", 1e-6), ("ns", 0.0)) if seconds >= pair[1])
    return f"{float(f'{seconds / (size or 1e-9):.3g}'):g} {unit}"


def main(names: list[str]) -> None:
    modules = [f"bench_{name}" for name in names] or sorted(p.stem for p in Path(__file__).parent.glob("bench_*.py"))
    print("| Job | Ours | Target | Peer or baseline | Its time | Its time ÷ ours |\n|---|---|---|---|---|---|")
    for module in modules:
        for result in importlib.import_module(module).run():
            theirs, ratio = "not installed", ""
            if result.baseline is not None:
                theirs, ratio = _duration(result.baseline), f"{result.baseline / result.ours:,.2f}"
            cells = (result.job, _duration(result.ours), result.target, result.baseline_name, theirs, ratio)
            print("| " + " | ".join(cells) + " |", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
