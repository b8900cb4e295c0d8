"""The JSON Schema of a plan, made from the same tables that read it."""

import json
from typing import Any

from pydantic import Field, create_model
from pydantic.json_schema import GenerateJsonSchema, JsonSchemaValue, models_json_schema
from pydantic_core import core_schema

from wayside.boards import board_names
from wayside.plan.elements import ELEMENTS
from wayside.plan.tables import ExtraInput, ExtraOutput, Location, Settings, Track
from wayside.resources import PLAN_SCHEMA
from wayside.rulebooks.reader import BUILT_IN
from wayside.values import duration_text


class TomlSchema(GenerateJsonSchema):
    """TOML has no null, and a default is shown as a user would type it."""

    def nullable_schema(self, schema: core_schema.NullableSchema) -> JsonSchemaValue:
        return self.generate_inner(schema["schema"])

    def default_schema(self, schema: core_schema.WithDefaultSchema) -> JsonSchemaValue:
        result = super().default_schema(schema)
        default = result.pop("default", None)
        if isinstance(default, int) and result.get("type") == "string":
            result["default"] = duration_text(default)
        elif default not in (None, "", []) and not isinstance(default, dict):
            result["default"] = default
        return result

    def field_title_should_be_set(self, schema: object) -> bool:
        return False


def _reference(name: str) -> dict[str, str]:
    return {"$ref": f"#/definitions/{name}"}


def _dotted(name: str, value: dict[str, Any]) -> dict[str, Any]:
    """A table whose keys may hold dots, which TOML reads as tables within it."""
    return {"type": "object", "additionalProperties": {"anyOf": [value, _reference(name)]}}


def plan_schema() -> str:
    plan = create_model(
        "Plan",
        __base__=Settings,
        __doc__="A railroad, as it is on the ground.",
        tracks=(dict[str, Track], Field(description="Each track, by name.")),
        locations=(dict[str, Location], Field({}, description="Each board, by name.")),
        inputs=(dict[str, ExtraInput], Field({}, description="Inputs of your own, by name.")),
        outputs=(dict[str, ExtraOutput], Field({}, description="Outputs of your own, by name.")),
    )
    _, schema = models_json_schema(
        [(model, "validation") for model in (plan, *ELEMENTS)],
        ref_template="#/definitions/{model}",
        schema_generator=TomlSchema,
    )
    tables = schema["$defs"]
    top = tables.pop("Plan")
    top["properties"]["rulebook"]["examples"] = BUILT_IN
    tables["Element"] = {"anyOf": [_reference(kind.__name__) for kind in ELEMENTS]}
    tables["Pins"] = _dotted("Pins", {"type": ["string", "integer"]})
    location = tables["Location"]["properties"]
    location["pins"] |= tables["Pins"]
    location["board"]["enum"] = sorted(board_names())
    positions = tables["Signal"]["properties"]["positions"]
    tables["Positions"] = _dotted("Positions", positions["additionalProperties"])
    for kind in "Signal", "Crossover":
        tables[kind]["properties"]["positions"] |= tables["Positions"]
    # Draft 7 is the newest that every TOML editor reads.
    whole = {"$schema": "http://json-schema.org/draft-07/schema#", **top, "definitions": tables}
    return json.dumps(whole, indent=2) + "\n"


def write_schema() -> None:
    PLAN_SCHEMA.write_text(plan_schema(), encoding="utf-8")
