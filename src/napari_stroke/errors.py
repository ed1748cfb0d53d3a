"""The errors that are the input's fault and not the program's."""


class StrokeError(ValueError):
    """Input that cannot be used. The message is one line that names the cause and the cure."""
