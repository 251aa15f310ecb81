"""`creditxl panel` on 1,000 illustrative firm-months, as a whole command, beside the same command on one core."""

import csv
import datetime as dt
import subprocess
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import numpy as np

from creditxl_core.equity.cev import JumpToDefaultCev
from creditxl_core.equity.cev_options import call_price
from harness import Result, child_clock

FIRMS, MONTHS = 100, 10
DAYS_TO_EXPIRY = np.repeat([45, 90, 180, 300], 9)
MONEYNESS = np.tile(np.linspace(0.8, 1.2, 9), 4)
QUOTE_DAYS = (5, 15, 25)  # 108 options a firm-month, the mean of the paper's Table 2


def write_panel(folder: Path, firms: int = FIRMS) -> None:
    """Model prices with 1% noise, quoted to the cent, under OptionMetrics and Markit headings."""
    random = np.random.default_rng(0)
    options = ["ticker,date,exdate,cp_flag,strike_price,best_bid,best_offer,open_interest,spot,rate"]
    cds = ["Ticker,Date,Tier,Ccy,DocClause,Spread5y"]
    for number, month in np.ndindex(firms, MONTHS):
        price, volatility, beta, b, c = random.uniform((20, 0.3, 0.1, 0, 0), (200, 0.7, 0.9, 0.04, 0.4))
        for day in QUOTE_DAYS:
            today, spot = dt.date(2024, month + 1, day), round(price * random.lognormal(0, 0.03), 2)
            firm = JumpToDefaultCev(spot, volatility * price**beta, beta, b, c, 0.04)
            strikes = np.round(spot * MONEYNESS, 1)
            mids = call_price(firm, strikes, DAYS_TO_EXPIRY / 365) * random.normal(1, 0.01, strikes.size)
            for days, strike, mid in zip(DAYS_TO_EXPIRY.tolist(), strikes, mids, strict=True):
                contract = f"F{number},{today},{today + dt.timedelta(days)},C,{strike * 1000:.0f}"
                options.append(f"{contract},{mid * 0.98:.2f},{mid * 1.02:.2f},100,{spot},0.04")
            cds.append(f"F{number},{today},SNRFOR,USD,MR,{60 * firm.cds_legs(5).full_loss_spread:.4f}%")
    (folder / "options.csv").write_text("\n".join(options))
    (folder / "cds.csv").write_text("\n".join(cds))


def _resident_megabytes(process: int) -> float:
    """Of a process and its descendants, on Linux. Pages they share are counted for each."""
    with suppress(OSError):
        own = int(Path(f"/proc/{process}/statm").read_text().split()[1]) * 4096 / 1e6
        children = (
            pid for file in Path(f"/proc/{process}/task").glob("*/children") for pid in file.read_text().split()
        )
        return own + sum(_resident_megabytes(int(child)) for child in children)
    return 0.0


def _timed(folder: Path, *options: str) -> tuple[float, float]:
    command = [sys.executable, "-m", "creditxl_cli", "panel", "options.csv", "cds.csv", "-o", "out.csv", "--overwrite"]
    start, peak = child_clock(), 0.0
    with subprocess.Popen(
        [*command, *options], cwd=folder, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
    ) as run:
        while run.poll() is None:
            peak = max(peak, _resident_megabytes(run.pid))
            time.sleep(0.1)
    if run.returncode:
        raise RuntimeError(f"creditxl panel ended with status {run.returncode}")
    return child_clock() - start, peak


def run() -> Iterator[Result]:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        write_panel(folder, firms=1)
        _timed(folder)  # compiles the kernels
        write_panel(folder)
        seconds, megabytes = _timed(folder)
        with (folder / "out.csv").open(encoding="utf-8-sig") as file:
            statuses = Counter(row["status"] for row in csv.DictReader(file))
        job = f"panel, {statuses.total():,} firm-months of 108 options, model I ({statuses['ok']:,} ok)"
        one_core = _timed(folder, "--jobs", "1")[0]
        yield Result(job, seconds, "the same on one core", one_core, "under 60 s, under 1 GB", megabytes or None)
