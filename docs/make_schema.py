"""Writes results.schema.json from the types in bayestx/results: python docs/make_schema.py"""

import inspect
import json
import types
import typing
from collections.abc import Mapping, Sequence
from dataclasses import fields, is_dataclass
from pathlib import Path

from bayestx.questions import Message
from bayestx.results.bands import Values
from bayestx.results.base import Unworded
from bayestx.results.documents import CheckDocument, GroupsDocument, HealthDocument, Refusal, StudyResults

PATH = Path(__file__).with_name("results.schema.json")
PLAIN = {str: "string", int: "integer", bool: "boolean", float: ["number", "null"], type(None): "null"}


def of_type(kind, definitions):
    origin, inner = typing.get_origin(kind), typing.get_args(kind)
    if kind == Values:
        return {"type": "array", "items": {"type": ["number", "array", "null"]}}
    if kind is typing.Any:
        return {}
    if kind is Message or (isinstance(kind, type) and issubclass(kind, Unworded)):
        kind = str
    if is_dataclass(kind):
        definitions[kind.__name__] = of_result(kind, definitions)
        return {"$ref": f"#/$defs/{kind.__name__}"}
    if origin in (types.UnionType, typing.Union):
        return any_of(inner, definitions)
    if origin in (Mapping, dict):
        return {"type": "object", "additionalProperties": of_type(inner[1], definitions)}
    if origin is Sequence:
        return {"type": "array", "items": of_type(inner[0], definitions)}
    return {"type": PLAIN[kind]}


def any_of(kinds, definitions):
    options = []
    for kind in kinds:
        if (option := of_type(kind, definitions)) not in options:
            options.append(option)
    return {"anyOf": options} if options[1:] else options[0]


def of_result(result, definitions):
    schema = {"description": inspect.getdoc(result), "type": "object", "properties": {}, "required": []}
    hints = typing.get_type_hints(result)
    for part in fields(result):
        kind = hints[part.name]
        if "inline" in part.metadata and is_dataclass(kind):
            inner = of_result(kind, definitions)
            schema["properties"] |= inner["properties"]
            schema["required"] += inner["required"]
        elif "inline" in part.metadata:
            schema |= of_type(kind, definitions)
        elif "optional" in part.metadata:
            options = [option for option in typing.get_args(kind) if option is not type(None)]
            schema["properties"][part.name] = any_of(options, definitions)
        else:
            schema["properties"][part.name] = of_type(kind, definitions)
            schema["required"].append(part.name)
    return schema


def schema():
    definitions = {}
    kinds = StudyResults, GroupsDocument, HealthDocument, CheckDocument, Refusal
    documents = [of_type(kind, definitions) for kind in kinds]
    return {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        "title": "Results of bayestx",
        "description": "A number that is infinite or undefined is null. Later releases may add keys.",
        "anyOf": documents,
        "$defs": dict(sorted(definitions.items())),
    }


if __name__ == "__main__":
    PATH.write_text(json.dumps(schema(), indent=1, ensure_ascii=False) + "\n", "utf-8")
