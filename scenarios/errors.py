"""What bad or doubtful input raises."""


class InputError(ValueError):
    """A file or an argument cannot be used. The message says where, what, and what to do."""


class InputWarning(UserWarning):
    """A file was read, but something in it was assumed or left out."""
