"""The settings of each engine, as they stand under `models:` in a stock file."""
