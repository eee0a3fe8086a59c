"""`python -m fishassess`."""

from fishassess.cli.main import main

main()
