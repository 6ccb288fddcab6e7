"""Run the `catalog` command as `python -m catalog.cli`."""

from catalog.cli import main

main()
