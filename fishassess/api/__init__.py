"""The public Python API. `fishassess` re-exports it, and the command line only wraps it."""
