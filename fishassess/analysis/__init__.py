"""What is done with any engine: bootstrap, verdict, diagnostics and comparison."""
