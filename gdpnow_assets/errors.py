"""The failures a user can act on. The command line prints their message and nothing else."""


class GdpnowError(Exception):
    """Base of every expected failure; the message names the cause."""


class InputError(GdpnowError):
    """A file, date or option that cannot be understood."""


class StoreError(GdpnowError):
    """The store is locked, damaged, full or of another format."""


class MissingDataError(GdpnowError):
    """The store lacks data that the request cannot do without."""
