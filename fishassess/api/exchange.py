"""Stocks to and from files."""

from pathlib import Path

from fishassess.api.core import StockSource, as_stock
from fishassess.output.atomic import write_new_file, write_new_files
from fishassess.stock.lowestoft.exporting import lowestoft_files
from fishassess.stock.lowestoft.roles import INDEX_FILE
from fishassess.stock.schema import Stock
from fishassess.stock.writing import yaml_text


def save_stock(stock: Stock, path: str | Path, *, comment: str = "", overwrite: bool = False) -> None:
    """Write a stock file with every table inline."""
    write_new_file(Path(path), yaml_text(stock.document(), comment).encode(), overwrite)


def export_lowestoft(stock: StockSource, folder: str | Path, *, overwrite: bool = False) -> Path:
    """Write Lowestoft files into a folder, and return the path of their index file."""
    write_new_files(Path(folder), lowestoft_files(as_stock(stock)), overwrite)
    return Path(folder) / INDEX_FILE
