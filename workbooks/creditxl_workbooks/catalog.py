"""The template workbooks, by name."""

from creditxl_workbooks import quick_start

_TEMPLATES = {"quick-start": ("Quick start", quick_start.lay_out)}


def titles() -> dict[str, str]:
    """Each template's name, which is also its file's, and its title in a menu."""
    return {name: title for name, (title, _) in _TEMPLATES.items()}


def content(name: str) -> bytes:
    """A template as an .xlsx file, with its results stored."""
    from creditxl_workbooks import recalculation  # the formula engine, which the titles do not need

    return recalculation.build(_TEMPLATES[name][1]).to_bytes()
