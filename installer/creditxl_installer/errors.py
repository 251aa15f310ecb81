"""Why an install or an uninstall stopped."""


class InstallError(Exception):
    """The message gives the cause and the remedy, for the user."""
