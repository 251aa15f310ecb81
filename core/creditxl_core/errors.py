"""Why a model gives no number. Each message is written for the analyst who will read it in a cell."""


class ModelError(ValueError):
    """A model declined to answer."""


class DomainError(ModelError):
    """The inputs lie outside what the model, or its solver, can honour."""


class ConvergenceError(ModelError):
    """No solution exists, or none was found to the stated accuracy."""


class TooLittleDataError(ModelError):
    """There are too few observations to answer."""
