"""Lets `python -m saddlewalk` stand for the command."""

from saddlewalk.cli import main

main()
