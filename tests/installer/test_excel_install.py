"""Install, uninstall and doctor for Excel, on a made-up Windows account."""

import dataclasses
import json

import pytest

from creditxl_installer import changes, doctor, excel, warm_up
from creditxl_installer.errors import InstallError
from creditxl_installer.windows import Account

EXCEL = r"HKCU\Software\Microsoft\Office\16.0\Excel"
POLICY = r"HKCU\Software\Policies\Microsoft\Office\16.0"
DEFENDER = r"HKLM\Software\Policies\Microsoft\Windows Defender"
ASR = rf"{DEFENDER}\Windows Defender Exploit Guard\ASR"
CHILD_RULE = "d4f940ab-401b-4efc-aadc-ad5f3c50688a"


@pytest.fixture
def keys():
    return {}


@pytest.fixture
def account(tmp_path, monkeypatch, keys):
    monkeypatch.setattr(warm_up, "compile_models", lambda *_: None)
    monkeypatch.setattr(warm_up, "is_compiled", lambda _: True)
    monkeypatch.setattr(excel, "build_addin", lambda python: f"add-in for {python}".encode())
    monkeypatch.setattr(excel, "_packaged_dll", str.encode)
    (tmp_path / "Zoë").mkdir()
    return Account(tmp_path / "Zoë", python_in(tmp_path / "venv"), lambda key: keys.get(key, {}), lambda: False)


def python_in(folder):
    (folder / "Scripts").mkdir(parents=True)
    (folder / "Scripts/pythonw.exe").touch()
    return folder / "Scripts/python.exe"


def tree(folder):
    return {path: path.is_file() and path.read_bytes() for path in folder.rglob("*")}


def install(account):
    return "\n".join(excel.install(account, print))


def problems(account):
    return [problem for finding in doctor.examine_excel(account) for problem in finding.problems]


@pytest.mark.parametrize("other_addin", [False, True])
def test_install_repeats_and_uninstall_leaves_no_trace(account, tmp_path, other_addin):
    if other_addin:
        changes.apply({account.addin.with_name("PERSONAL.XLSB"): b"mine"})
    before = tree(tmp_path)
    install(account)
    installed = tree(tmp_path)
    assert str(account.windowless_python) in account.addin.read_text("utf-8")
    assert problems(account) == []
    install(account)
    assert tree(tmp_path) == installed
    excel.uninstall(account)
    assert tree(tmp_path) == before
    assert excel.uninstall(account) == ["There was nothing to remove."]


def test_the_dlls_of_a_venv_are_not_ours_to_remove(account, tmp_path):
    changes.apply({tmp_path / "venv" / name: b"pip's" for name in excel.dll_names()})
    install(account)
    excel.uninstall(account)
    assert [path.read_bytes() for path in tmp_path.rglob("*.dll")] == [b"pip's"] * 2


def test_moving_to_another_python_clears_the_old_one(account, tmp_path):
    install(account)
    moved = dataclasses.replace(account, python=python_in(tmp_path / "new"))
    assert "not this Python" in problems(moved)[0]
    install(moved)
    assert {path.parent for path in tmp_path.rglob("*.dll")} == {moved.python.parent}
    assert problems(moved) == []


@pytest.mark.parametrize("upgrade", [False, True])
@pytest.mark.parametrize(
    ("fault", "raised"), [(OSError("disk full"), InstallError), (KeyboardInterrupt(), KeyboardInterrupt)]
)
@pytest.mark.parametrize("failing_write", range(4))
def test_a_failure_at_any_write_rolls_back(account, tmp_path, monkeypatch, upgrade, fault, raised, failing_write):
    if upgrade:
        install(account)
        account = dataclasses.replace(account, python=python_in(tmp_path / "new"))
    before, write, count = tree(tmp_path), changes.replace_file, iter(range(99))

    def unreliable(path, content):
        write(path, content)
        if next(count) == failing_write:
            raise fault

    monkeypatch.setattr(changes, "replace_file", unreliable)
    with pytest.raises(raised):
        install(account)
    assert tree(tmp_path) == before


def test_an_open_excel_allows_only_a_first_install(account, tmp_path):
    account = dataclasses.replace(account, excel_is_running=lambda: True)
    assert "Restart Excel" in install(account)
    before = tree(tmp_path)
    for action in (install, excel.uninstall):
        with pytest.raises(InstallError, match="close Excel"):
            action(account)
    assert tree(tmp_path) == before


def test_a_file_that_is_not_ours_is_never_lost(account):
    for content in (b"first", b"second"):
        changes.apply({account.addin: content})
        assert "is kept as" in install(account)
    account.addin.write_bytes(b"third")
    assert "not the file that was installed" in problems(account)[0]
    assert excel.uninstall(account)[0].startswith("Left")
    assert {path.read_bytes() for path in account.app_data.rglob("*.xlam")} == {b"first", b"second", b"third"}


@pytest.mark.parametrize("damage", [b"{", b"[]", b'{"files": 3}', b'{"folders": [1]}', b"\xff"])
def test_installing_mends_a_damaged_receipt(account, damage):
    install(account)
    account.receipt.write_bytes(damage)
    assert problems(account)
    install(account)
    assert problems(account) == []


@pytest.mark.parametrize(
    ("settings", "expected"),
    [
        ({rf"{POLICY}\Common": {"vbaoff": 1}}, "VBA is switched off"),
        ({rf"{EXCEL}\Security": {"disablealladdins": 1}}, "loads no add-ins"),
        ({rf"{EXCEL}\Security": {"requireaddinsig": 1}}, "only signed"),
        ({rf"{EXCEL}\Security": {"requireaddinsig": 1}, rf"{POLICY}\Excel\Security": {"requireaddinsig": 0}}, None),
        ({rf"{EXCEL}\Security": {"vbawarnings": 4}}, None),
        (
            {
                rf"{EXCEL}\Security": {"vbawarnings": 4},
                rf"{EXCEL}\Security\Trusted Locations": {"alllocationsdisabled": 1},
            },
            "start-up folder",
        ),
        ({rf"{EXCEL}\Resiliency\DisabledItems": {"1f": "\1C:\\CreditXL.xlam".encode("utf-16-le")}}, "after a crash"),
        ({rf"{EXCEL}\Options": {"open": "/R SOLVER.XLAM", "open1": r'"D:\creditxl (1).xlam"'}}, "also loads"),
        ({rf"{EXCEL}\Options": {"open": r'"D:\creditxl\other.xlam"'}}, None),
        ({rf"{ASR}\Rules": {CHILD_RULE: "1"}}, "starting Python"),
        ({rf"{ASR}\Rules": {CHILD_RULE: "2"}}, None),
        ({rf"{DEFENDER}\Policy Manager": {"asrrules": "a=2|92E97FA1-2EDF-4476-BDD6-9DD0B4DDDC7B=1"}}, "calling a DLL"),
    ],
)
def test_doctor_reads_the_settings(account, keys, settings, expected):
    install(account)
    keys.update(settings)
    assert [expected in problem for problem in problems(account)] == ([True] if expected else [])


def test_doctor_honours_a_defender_exclusion(account, keys):
    install(account)
    keys.update({rf"{ASR}\Rules": {CHILD_RULE: 1}, rf"{ASR}\ASROnlyExclusions": {str(account.python.parent): 0}})
    assert problems(account) == []


@pytest.mark.parametrize(("field", "expected"), [("version", "is version old"), ("fingerprint", "has changed")])
def test_doctor_finds_a_stale_addin(account, field, expected):
    install(account)
    account.receipt.write_text(json.dumps(json.loads(account.receipt.read_text()) | {field: "old"}))
    assert expected in problems(account)[0]


def test_doctor_finds_faults_in_the_files(account, tmp_path, monkeypatch):
    account = dataclasses.replace(account, python=python_in(tmp_path / "OneDrive - Bank"))
    install(account)
    account.python.with_name(excel.dll_names()[1]).rename(account.python.with_name("xlwings64-0.1.0.dll"))
    with open(f"{account.addin}:Zone.Identifier", "w") as mark:  # noqa: PTH123  (a stream on Windows)
        mark.write("[ZoneTransfer]\nZoneId=3\n")
    monkeypatch.setattr(warm_up, "is_compiled", lambda _: False)
    for problem, words in zip(problems(account), ["xlwings64", "OneDrive", "Unblock", "slow"], strict=True):
        assert words in problem
