"""The warm-up, in a real isolated Python whose models are replaced by one small kernel."""

import sys
import sysconfig
import venv
from pathlib import Path

import pytest

from creditxl_installer import examples, warm_up
from creditxl_installer.errors import InstallError

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="lays out a POSIX environment")

MODELS = """
import types, numba
class CellError:
    code, reason = "#NUM!", "negative"
@numba.njit(cache=True)
def double(x):
    return 2 * x
def functions():
    return {{"DOUBLE": types.SimpleNamespace(example=({example},))}}
def call(name, x):
    return [[double(x)]] if x > 0 else [[CellError()]]
"""


def python_with(folder, example):
    venv.create(folder, symlinks=True)
    (site,) = folder.glob("lib/*/site-packages")
    (site / "real.pth").write_text(f"{sysconfig.get_path('purelib')}\n{Path(examples.__file__).parents[1]}\n")
    (site / "creditxl_udfs.py").write_text(MODELS.format(example=example))
    return folder / "bin/python"


def test_a_later_python_finds_the_cache(tmp_path, monkeypatch):
    python, seen = python_with(tmp_path, 1.0), []
    assert not warm_up.is_compiled(python)
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "this shell only"))
    warm_up.compile_models(python, lambda *step: seen.append(step))
    monkeypatch.delenv("NUMBA_CACHE_DIR")
    assert seen == [(0, 1, "DOUBLE")]
    assert warm_up.is_compiled(python)


def test_failures_are_named(tmp_path):
    with pytest.raises(InstallError, match=r"DOUBLE gave #NUM!.*negative"):
        warm_up.compile_models(python_with(tmp_path, -1.0), print)
    with pytest.raises(InstallError, match="will not start"):
        warm_up.compile_models(tmp_path / "absent", print)
