"""Write docs/scenario-keys.md from the schema: python -m tools.scenario_keys"""

import json
import typing
from collections.abc import Iterator
from pathlib import Path

from pydantic.fields import FieldInfo

from fleetwake.scenario.schema import choices, regimes, stocks
from fleetwake.scenario.schema.document import Document
from fleetwake.scenario.schema.section import Section, Shape, sections_in

PAGE = Path(__file__).parents[1] / "docs" / "scenario-keys.md"
INTRODUCTION = """# Scenario keys

Every key, table by table. [Scenarios](scenario.md) explains how to write them. A key with an entry under
"Varies by" is a parameter, where `vessel` stands for `size_class`, `port` and `country`.

<!-- Made from fleetwake/scenario/schema by: python -m tools.scenario_keys -->
"""


def places(section: type[Section], key: str = "") -> Iterator[tuple[type[Section], str]]:
    """Each section of the schema, with a key at which it stands."""
    yield section, key
    for name, field in section.model_fields.items():
        suffix = {dict: ".NAME", list: "[]"}.get(typing.get_origin(field.annotation), "")
        if section is regimes.Regime and name in regimes.Regulations.model_fields:
            continue
        for inner in [stocks.Route] if name == "migration" else sections_in(field.annotation):
            yield from places(inner, f"{key}.{name}{'[]' if name == 'migration' else suffix}".lstrip("."))


def row(name: str, field: FieldInfo) -> str:
    varies = next((", ".join(item.by) for item in field.metadata if isinstance(item, Shape)), "")
    default = (
        "" if field.is_required() or field.default in (None, "", [], {}) else f"`{json.dumps(field.default)}`"
    )
    meaning = field.description
    if typing.get_origin(field.annotation) is typing.Literal and len(typing.get_args(field.annotation)) > 1:
        meaning += " One of " + ", ".join(f"`{option}`" for option in typing.get_args(field.annotation)) + "."
    default = "required" if field.is_required() else default
    return f"| `{field.alias or name}` | {meaning} | {default} | {varies} |"


def page() -> str:
    keys: dict[type[Section], list[str]] = {}
    for section, key in places(Document):
        keys.setdefault(section, []).append(key)
    parts = [INTRODUCTION]
    for section, found in keys.items():
        shared = regimes.Regulations.model_fields if section is regimes.Regime else ()
        rows = [
            row(name, field)
            for name, field in section.model_fields.items()
            if field.description and name not in shared
        ]
        if section not in (choices.Choices, choices.Thumbs):
            last_parts = ", ".join(f"`{key.rpartition('.')[2]}`" for key in found[1:])
            parts.append(
                f"## `{found[0]}`{last_parts and ', ' + last_parts}\n" if found[0] else "## Top level\n"
            )
            parts += [f"{section.__doc__}\n"] if section.__doc__ else []
            table = ["| Key | Meaning | Default | Varies by |", "|---|---|---|---|", *rows, ""]
            parts += ["\n".join(table)] if rows else []
    return "\n".join(parts)


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
