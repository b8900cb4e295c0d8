"""What the harness raises when it is asked for something that cannot be done."""

from collections.abc import Collection

from wayside.errors import WaysideError, did_you_mean, listed


class HarnessError(WaysideError):
    """The railroad has no such thing, or the thing cannot do that."""


class SwitchLocked(HarnessError):
    """A switch was thrown against its lock."""


def one_of(word: object, known: Collection[str], kind: str, owner: str = "This railroad") -> str:
    """The word as text, if it is known. Otherwise the error says what there is."""
    text = str(word)
    if text in known:
        return text
    advice = did_you_mean(text, known) or (f" Use {listed(known)}." if known else "")
    raise HarnessError(f'{owner} has no {kind} "{text}".{advice}')
