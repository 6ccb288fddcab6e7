"""The base class and common types of options.

One model serves the Python function, the command, the recipe and the docs.
"""

import difflib
import inspect
import re
import textwrap
import typing
from collections.abc import Callable, Mapping
from fractions import Fraction
from typing import Annotated, Any, ClassVar, Self

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    ValidationError,
    ValidationInfo,
    field_validator,
    model_validator,
)
from pydantic.fields import FieldInfo

from catalog.base.errors import InputError

Seed = Annotated[
    int,
    Field(
        ge=0,
        lt=2**63,
        description="The number that selects the random stream. Another seed gives other random "
        "choices.",
    ),
]
Count = Annotated[int, Field(ge=1, le=10**15)]
Seconds = Annotated[float, Field(gt=0, le=10**8)]


def read_fraction(value: Any) -> Any:
    """Convert a text such as 3/4 to a number, and leave any other value for the option's check."""
    is_fraction = isinstance(value, str) and re.fullmatch(r"\d{1,9}/[1-9]\d{0,8}", value.strip())
    return float(Fraction(value)) if is_fraction else value


Rate = Annotated[float, Field(gt=0, lt=1), BeforeValidator(read_fraction)]


class OptionError(InputError):
    """A refusal that belongs to one option, so that each front end can name it in its own way."""

    def __init__(self, option: str, problem: str) -> None:
        super().__init__(option, problem)
        self.option = option
        self.problem = problem

    def __str__(self) -> str:
        return f"{self.option}: {self.problem}"


def suggestion(word: str, known: Any) -> str:
    """Return a hint for a mistyped word: the closest known one, or else the list of all."""
    close = difflib.get_close_matches(word, list(known), n=1)
    return f"did you mean {close[0]}?" if close else f"choose from {', '.join(known)}"


def _leaves(annotation: Any) -> list[Any]:
    parts = typing.get_args(annotation)
    if typing.get_origin(annotation) is Annotated:
        parts = parts[:1]
    if typing.get_origin(annotation) is tuple or not parts:
        return [] if annotation is type(None) else [annotation]
    return [leaf for part in parts for leaf in _leaves(part)]


def kinds_of(field: FieldInfo) -> list[Any]:
    """Return the types and literal values that an option allows, without None."""
    return _leaves(field.annotation)


def in_python_terms(text: str) -> str:
    """Return a help text with each flag spelt as its keyword: `target_fer` for --target-fer."""
    return re.sub(r"(?<![\w-])--([a-z][\w-]*)", lambda one: f"`{one[1].replace('-', '_')}`", text)


def with_options_section(text: str, fields: Mapping[str, FieldInfo]) -> str:
    """Return a docstring with a section that describes `fields`, after its prose and arguments."""
    entries = (f"{option}: {field.description}" for option, field in fields.items())
    layout: dict[str, Any] = {"initial_indent": " " * 4, "subsequent_indent": " " * 8}
    lines = [textwrap.fill(one, 92, break_on_hyphens=False, **layout) for one in entries]
    start, *rest = re.split(r"\n\n(?=(?:Returns|Attributes|Example):\n)", text, maxsplit=1)
    return in_python_terms("\n\n".join([start, "\n".join(["Options:", *lines]), *rest]))


def present_as(
    function: Callable[..., Any],
    name: str,
    text: str,
    fields: Mapping[str, FieldInfo],
    *more: inspect.Parameter,
) -> Callable[..., Any]:
    """Give a function its public name and help, with `fields` in place of its `**options`."""
    signature = inspect.signature(function)
    *own, _ = signature.parameters.values()
    keywords = [
        inspect.Parameter(
            option,
            inspect.Parameter.KEYWORD_ONLY,
            default=inspect.Parameter.empty if field.is_required() else field.default,
        )
        for option, field in fields.items()
    ]
    function.__name__ = function.__qualname__ = name
    function.__module__, function.__doc__ = "catalog", with_options_section(text, fields)
    vars(function)["__signature__"] = signature.replace(parameters=[*own, *keywords, *more])
    return function


class Options(BaseModel):
    """The base class of all option models, which are immutable and refuse unknown keys."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, defer_build=True)
    # Inherited options that this model does not take, each with the reason.
    refused: ClassVar[tuple[tuple[str, str], ...]] = ()

    @model_validator(mode="after")
    def _check_refused(self) -> Self:
        for option, reason in self.refused:
            if getattr(self, option) != type(self).model_fields[option].default:
                raise OptionError(option, f"it is not taken here, since {reason}")
        return self

    @field_validator("*", mode="before")
    @classmethod
    def _no_truth_values_as_numbers(cls, value: Any, info: ValidationInfo) -> Any:
        if (
            isinstance(value, bool)
            and cls.model_fields[info.field_name or ""].annotation is not bool
        ):
            raise InputError("true and false are not values of this option")
        return value

    @classmethod
    def parse(cls, values: Mapping[str, Any]) -> Self:
        """Check the values and return the model, or raise an InputError for the first problem.

        Keys may be spelt with - or _.
        """
        try:
            return cls.model_validate({key.replace("-", "_"): values[key] for key in values})
        except ValidationError as error:
            # A misspelt key also leaves the real one missing, and is the better thing to report.
            problem = min(error.errors(), key=lambda item: item["type"] != "extra_forbidden")
        cause = problem.get("ctx", {}).get("error")
        if not problem["loc"]:
            raise cause if isinstance(cause, InputError) else InputError(problem["msg"])
        option = str(problem["loc"][0])
        if problem["type"] == "extra_forbidden":
            raise OptionError(option, f"unknown option; {suggestion(option, cls.model_fields)}")
        if problem["type"] == "missing":
            raise OptionError(option, "this option is required")
        wording = problem["msg"].removeprefix("Input ").partition(", unable to")[0]
        raise OptionError(option, str(cause) if cause else f"{wording}, not {problem['input']!r}")

    def as_dict(self) -> dict[str, Any]:
        return self.model_dump(mode="json", exclude_none=True)
