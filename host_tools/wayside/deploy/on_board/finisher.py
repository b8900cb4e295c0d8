"""Stands in for main.py while an update is put in place, and finishes it after a power cut."""

import os


def finish(replaced: "list[str]", removed: "list[str]") -> None:
    for path in removed:
        if exists(path):
            os.remove(path)
    for path in replaced:
        if exists(path + ".new"):
            os.rename(path + ".new", path)
    if __name__ == "__main__":
        with open("main.py") as main:
            source = main.read()
        exec(source)


def exists(path: str) -> bool:
    try:
        os.stat(path)
    except OSError:
        return False
    return True
