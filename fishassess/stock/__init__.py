"""Read and validate stock files. Units are settled here."""
