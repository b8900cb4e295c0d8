"""Writes each board's files into a folder of its own, harming nothing else that is there."""

from collections.abc import Mapping
from pathlib import Path

from wayside.deploy.ownership import in_the_way, own_files
from wayside.errors import WaysideError
from wayside.plan.names import folder_name
from wayside_firmware.links.wifi import SECRETS_FILE


def write_folders(out: Path, boards: Mapping[str, Mapping[str, bytes]]) -> list[Path]:
    """Returns the strangers' files that are in the boards' folders, and have been left there."""
    folders = {out / folder_name(location): files for location, files in boards.items()}
    if len({folder.name.casefold() for folder in folders}) < len(boards):
        raise WaysideError(
            "Two locations' names differ only in case, so they would share a folder. Rename one."
        )
    surveys = {folder: _survey(folder, files) for folder, files in folders.items()}
    for folder, files in folders.items():
        for path in surveys[folder][0]:
            _remove(folder, path)
        for path, content in files.items():
            (folder / path).parent.mkdir(parents=True, exist_ok=True)
            (folder / path).touch(0o600 if path == SECRETS_FILE else 0o666)
            (folder / path).write_bytes(content)
    return [folder / path for folder in folders for path in sorted(surveys[folder][1])]


def _survey(folder: Path, wanted: Mapping[str, bytes]) -> tuple[set[str], set[str]]:
    """Wayside's files in the folder, and the others."""

    def head(path: str, length: int) -> bytes:
        with (folder / path).open("rb") as file:
            return file.read(length)

    present = {path.relative_to(folder).as_posix() for path in folder.rglob("*") if path.is_file()}
    own = own_files(present, head)
    if blocking := in_the_way(present - own, wanted):
        raise WaysideError(
            f"{folder / blocking[0]} is not as Wayside wrote it, so nothing has been built. "
            "Move it away, or choose another --out."
        )
    return own, present - own


def _remove(folder: Path, path: str) -> None:
    (folder / path).unlink()
    for parent in Path(path).parents[:-1]:
        if not any((folder / parent).iterdir()):
            (folder / parent).rmdir()
