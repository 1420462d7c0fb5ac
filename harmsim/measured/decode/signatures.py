"""What a file's first bytes say that it is."""

from harmsim.errors import InputError

_ZIP, _COMPOUND_FILE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


def is_workbook(head: bytes) -> bool:
    """Refuses one of a kind that cannot be read."""
    if head.startswith(_COMPOUND_FILE):
        raise InputError("this is an old or a locked workbook. Save it as plain xlsx or as CSV")
    return head.startswith(_ZIP)
