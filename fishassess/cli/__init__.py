"""Typer commands: parse, call the public Python API, print."""
