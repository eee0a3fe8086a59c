"""Prints pages and Word files as a user would, with programs that may be absent."""

import os
import re
import shutil
import subprocess

import pytest


def _program(*names):
    found = next(filter(None, map(shutil.which, names)), None)
    if found is None:
        pytest.skip(f"there is no {names[0]} on PATH")
    return found


def browser(folder, *arguments):
    flags = ["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking"]
    flags += ["--disable-component-update", "--disable-sync", "--allow-file-access-from-files"]
    flags += ["--no-sandbox"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []
    command = [
        _program("chromium", "chromium-browser", "google-chrome"),
        *flags,
        f"--user-data-dir={folder / 'profile'}",
    ]
    return subprocess.run([*command, *arguments], capture_output=True, text=True, timeout=180, check=True).stdout


def printed_pages(path):
    """The width and height of each page, in whole millimetres."""
    pdf = path.with_suffix(".pdf")
    if path.suffix == ".html":
        browser(path.parent, "--no-pdf-header-footer", f"--print-to-pdf={pdf}", path.as_uri())
    else:
        profile = f"-env:UserInstallation={(path.parent / 'office').as_uri()}"
        command = [_program("soffice", "libreoffice"), profile, "--headless", "--convert-to", "pdf", path.name]
        subprocess.run(command, cwd=path.parent, capture_output=True, timeout=180, check=True)
    pages = re.findall(rb"(?s)/Type\s*/Page\b.*?/MediaBox\s*\[\s*0 0 ([\d.]+) ([\d.]+)", pdf.read_bytes())
    return [tuple(round(float(side) * 25.4 / 72) for side in page) for page in pages]
