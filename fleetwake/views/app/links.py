"""The app's state as the fragment of an address. It holds settings and drawn shapes, and no upload."""

import base64
from typing import Annotated, Literal, Self

from pydantic import BaseModel, ConfigDict, Field, ValidationError, field_validator

from fleetwake.errors import InputError
from fleetwake.views.app.impact import FileOptions
from fleetwake.views.app.setting import Setting

_MOST_LETTERS = 500_000
Colour = Literal["fleet", "size", "profit"]


class Link(BaseModel):
    """All that a link restores."""

    model_config = ConfigDict(extra="forbid", frozen=True)

    format: Literal[1]
    scenario: str
    """The name of the scenario that was served."""
    setting: Setting
    tick: int = 0
    colour: Colour = "fleet"
    stock: int = 0
    vessel: tuple[str, Annotated[int, Field(ge=-(2**63), lt=2**64)]] | None = None
    needs_table: bool = False
    options: dict[str, str] = {}
    """Those with which the table was read, as they were typed."""
    needs_shape_files: Annotated[int, Field(ge=0)] = 0

    @field_validator("options")
    @classmethod
    def _are_options(cls, typed: dict[str, str]) -> dict[str, str]:
        FileOptions.model_validate(typed)
        return typed

    def fragment(self) -> str:
        text = self.model_dump_json(exclude_defaults=True)
        return base64.urlsafe_b64encode(text.encode()).decode().rstrip("=")

    @classmethod
    def read(cls, fragment: str) -> Self:
        """Raises `InputError` if it is no link at all, and `ValidationError` for a value that is wrong."""
        try:
            if len(fragment) <= _MOST_LETTERS:
                padded = fragment + "=" * (-len(fragment) % 4)
                return cls.model_validate_json(base64.b64decode(padded, b"-_", validate=True))
        except ValidationError as error:
            if error.errors()[0]["loc"]:
                raise
        except ValueError:
            pass
        raise InputError("it is damaged or cut short")
