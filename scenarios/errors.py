"""The error that bad input raises."""


class InputError(ValueError):
    """A file or an argument cannot be used. The message says where, what, and what to do."""
