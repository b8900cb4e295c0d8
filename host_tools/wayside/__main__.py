"""Lets `python -m wayside` stand for the `wayside` command."""

from wayside.cli import main

main()
