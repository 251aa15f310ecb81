"""Why a study cannot run at all. One firm's trouble is a status in the output instead."""


class PanelError(Exception):
    """A refusal, worded for the person at the command line."""
