"""The errors that several solvers raise."""


class TooLarge(ValueError):
    """The problem would not fit in memory. The message says what to lower."""
