"""The kinds of value that plans and rulebooks share."""

from typing import Annotated

from pydantic import BaseModel, BeforeValidator, ConfigDict

Name = Annotated[str, BeforeValidator(str)]
Milliseconds = int
Feet = float
MilesPerHour = float


class Table(BaseModel):
    """A TOML table. It never changes, and it refuses keys that it does not know."""

    model_config = ConfigDict(frozen=True, extra="forbid", use_attribute_docstrings=True)
