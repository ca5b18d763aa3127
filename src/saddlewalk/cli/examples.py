"""`saddlewalk init`."""

from pathlib import Path

from saddlewalk.bundle import examples
from saddlewalk.cli.terminal import out
from saddlewalk.errors import InputError, suggest


def list_examples() -> None:
    """Print each example's name and the comment that opens it."""
    width = max(map(len, examples()))
    for name, path in examples().items():
        out.print(f"{name:{width}}  {path.read_text('utf-8').splitlines()[0].removeprefix('# ')}")
    out.print("\nWrite one with: saddlewalk init lih")


def write_example(given: str) -> None:
    """Copy an example to the current folder, but never over another file."""
    name = given.lower().removesuffix(".yaml")
    if name not in examples():
        raise InputError("example", f"there is no '{given}'. {suggest(name, examples())}")
    text, target = examples()[name].read_bytes(), Path(f"{name}.yaml")
    if target.exists() and target.read_bytes() != text:
        raise InputError(str(target), "this file exists already. Rename or remove it first.")
    target.write_bytes(text)
    out.print(f"Wrote {target}. Next: saddlewalk check {target}, then saddlewalk run {target}")
