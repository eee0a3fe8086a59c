"""The names of a report's files, and users' text made safe to print and to use as a file name."""

import re
import unicodedata

REPORT_FILE, WORD_FILE, WORKBOOK_FILE = "report.html", "report.docx", "tables.xlsx"
REPORT_FILES = (REPORT_FILE, WORD_FILE, WORKBOOK_FILE)
# Control characters, and the marks that reorder text around them.
_UNPRINTABLE = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")
_RESERVED_ON_WINDOWS = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\..*)?", re.IGNORECASE)
_LONGEST_NAME = 60


def printable(text: str) -> str:
    """With each character that a terminal or XML file would act on spelled out instead."""
    return _UNPRINTABLE.sub(lambda found: found[0].encode("unicode_escape").decode(), text)


def file_name(text: str) -> str:
    """One harmless path component that is as close to `text` as can be."""
    name = re.sub(r"[^\w .+=()-]", "_", unicodedata.normalize("NFC", text))[:_LONGEST_NAME].strip(". ")
    return f"_{name}" if not name or _RESERVED_ON_WINDOWS.fullmatch(name) else name


class UniqueNames:
    """Hands out names that differ even on a file system that ignores case."""

    def __init__(self, *reserved: str) -> None:
        self._taken = {name.casefold() for name in reserved}

    def claim(self, name: str) -> str:
        unique, number = name, 1
        while unique.casefold() in self._taken:
            number += 1
            unique = f"{name}_{number}"
        self._taken.add(unique.casefold())
        return unique
