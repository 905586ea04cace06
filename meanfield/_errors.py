"""The two ways in which a well-formed question goes unanswered."""


class IntegrationError(RuntimeError):
    """The equations cannot be followed any further. The message says why."""


class NotApplicableError(ValueError):
    """An analysis has no meaning for this model. The message says why."""
