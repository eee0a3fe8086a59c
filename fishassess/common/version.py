"""The release, and the version of the stock-file and result formats it writes."""

__version__ = "0.2.0"
FORMAT = 1
