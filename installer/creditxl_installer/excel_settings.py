"""Settings of Excel and Windows that stop the add-in. Each check yields its problems, with their remedies."""

import re
from collections.abc import Iterator
from pathlib import Path

from creditxl_installer.windows import Account

_OFFICE = r"HKCU\Software\Microsoft\Office\16.0"  # every Office since 2016
_OFFICE_POLICY = r"HKCU\Software\Policies\Microsoft\Office\16.0"
_MACHINE_POLICY = r"HKLM\Software\Policies\Microsoft\Office\16.0"
_DEFENDER = r"HKLM\Software\Microsoft\Windows Defender"
_DEFENDER_POLICY = r"HKLM\Software\Policies\Microsoft\Windows Defender"
_ASR = r"Windows Defender Exploit Guard\ASR"
_BLOCKING_MODES = ("1", "6")  # block, and warn; 2 only audits
_SIGNED_ONLY, _NO_MACROS = 3, 4
_CHILD_PROCESS_RULE = "d4f940ab-401b-4efc-aadc-ad5f3c50688a"
_MACRO_API_RULE = "92e97fa1-2edf-4476-bdd6-9dd0b4dddc7b"


def has_excel(account: Account) -> bool:
    key = r"Software\Microsoft\Windows\CurrentVersion\App Paths\excel.exe"
    return any(account.registry(rf"{hive}\{key}") for hive in ("HKLM", "HKCU"))


def trust(account: Account) -> Iterator[str]:
    def setting(key: str, name: str) -> object:
        values = (account.registry(rf"{root}\{key}").get(name) for root in (_MACHINE_POLICY, _OFFICE_POLICY, _OFFICE))
        return next((value for value in values if value is not None), None)

    mend = "under File > Options > Trust Center > Trust Center Settings, or ask IT if it is greyed out"
    if setting("Common", "vbaoff") == 1:
        yield "VBA is switched off for Office: ask IT to lift the policy 'Disable VBA for Office applications'"
    if setting(r"Excel\Security", "disablealladdins") == 1:
        yield f"Excel loads no add-ins: untick 'Disable all Application Add-ins' {mend}"
    if setting(r"Excel\Security", "requireaddinsig") == 1:
        yield f"Excel loads only signed add-ins: untick 'Require Application Add-ins to be signed' {mend}"
    no_locations = setting(r"Excel\Security\Trusted Locations", "alllocationsdisabled") == 1
    if no_locations and setting(r"Excel\Security", "vbawarnings") in (_SIGNED_ONLY, _NO_MACROS):
        yield f"Excel does not trust its start-up folder: untick 'Disable all Trusted Locations' {mend}"


def disabled_items(account: Account) -> Iterator[str]:
    name = account.addin.name.encode("utf-16-le")
    items = account.registry(rf"{_OFFICE}\Excel\Resiliency\DisabledItems").values()
    if any(isinstance(item, bytes) and name in item.lower() for item in items):
        yield "Excel disabled the add-in after a crash: enable it under File > Options > Add-ins > Disabled Items"


def second_copies(account: Account) -> Iterator[str]:
    for name, value in account.registry(rf"{_OFFICE}\Excel\Options").items():
        if re.fullmatch(r"open\d*", name) and re.search(r"creditxl[^\\]*\.xlam", str(value), re.IGNORECASE):
            yield f"Excel also loads {value}: untick it under File > Options > Add-ins > Excel Add-ins"
    for copy in sorted(account.addin.parent.glob("creditxl?*.xlam")):
        yield f"Excel also loads {copy}: move it out of that folder"


def mark_of_the_web(account: Account) -> Iterator[str]:
    try:
        zone = Path(f"{account.addin}:Zone.Identifier").read_bytes()
    except OSError:  # no mark, or a file system without streams
        return
    if re.search(rb"ZoneId=[34]", zone):
        yield f"{account.addin} is marked as downloaded: right-click it, choose Properties and tick Unblock"


def defender(account: Account) -> Iterator[str]:
    managed = account.registry(rf"{_DEFENDER_POLICY}\Policy Manager")  # set by Intune, as "a=1|b=2"
    modes = {
        **account.registry(rf"{_DEFENDER}\{_ASR}\Rules"),
        **dict(re.findall(r"([\w-]+)=(\d)", str(managed.get("asrrules", "")).lower())),
        **account.registry(rf"{_DEFENDER_POLICY}\{_ASR}\Rules"),
    }
    exclusions = str(managed.get("asronlyexclusions", "")).split("|")
    for root in (_DEFENDER, _DEFENDER_POLICY):
        exclusions += account.registry(rf"{root}\{_ASR}\ASROnlyExclusions")
    for rule, action, file in (
        (_CHILD_PROCESS_RULE, "starting Python", account.windowless_python),
        (_MACRO_API_RULE, "calling a DLL from a macro", account.addin),
    ):
        excluded = any(Path(str(file).lower()).is_relative_to(path.lower()) for path in exclusions if path)
        if str(modes.get(rule)) in _BLOCKING_MODES and not excluded:
            yield f"Microsoft Defender stops Excel from {action}: ask IT to exclude {file} from the rule {rule}"
