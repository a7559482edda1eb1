"""`python -m chipshooter`."""

from chipshooter.cli import main

main()
