"""Writing files that the user may since have changed."""

from collections.abc import Mapping
from pathlib import Path

from wayside.errors import WaysideError
from wayside.files.text import write_atomically


def write_new(files: Mapping[Path, bytes], replace: bool) -> None:
    """Write them all, or none if one would replace something different without leave."""
    for path, data in files.items():
        if path.is_dir():
            raise WaysideError(f"{path}: this is a folder. Name a file.")
        if not replace and path.is_file() and path.read_bytes() not in (b"", data):
            raise WaysideError(f"{path}: it exists. Choose another name, or add --force.")
    for path, data in files.items():
        path.parent.mkdir(parents=True, exist_ok=True)
        write_atomically(path, data)
