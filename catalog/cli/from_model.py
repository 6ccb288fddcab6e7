"""Give a command the options of a model, which then checks them as it does a recipe's."""

import inspect
from collections.abc import Callable, Collection
from typing import Annotated, Any

import typer
from pydantic.fields import FieldInfo

from catalog.base.options import Options, kinds_of
from catalog.base.phrasing import flag

Command = Callable[..., None]
SIZES = ("n", "m", "k", "bits")
SHARED = ("punctured_base", "q", "polynomial", "labels", "seed")


def metavar(field: FieldInfo) -> str:
    leaves = kinds_of(field)
    if all(isinstance(leaf, str) for leaf in leaves):
        return "|".join(leaves)
    return {(int,): "INTEGER", (float,): "NUMBER", (bool,): ""}.get(tuple(leaves), "TEXT")


def _parameter(name: str, model: type[Options]) -> inspect.Parameter:
    field = model.model_fields[name]
    text = field.description or ""
    if field.is_required():
        is_size = name in SIZES and hasattr(model, "sizes_for")
        text += f" Required{', unless --rate sets it' * is_size}."
    elif field.annotation is not bool and field.default not in (None, ()):
        text += f" Default: {field.default}."
    annotation: Any = Annotated[bool | None, typer.Option(flag(name), help=text)]
    if field.annotation is not bool:
        option = typer.Option(
            flag(name), help=text, metavar=metavar(field), hidden=name in dict(model.refused)
        )
        annotation = Annotated[str | None, option]
    return inspect.Parameter(
        name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=annotation
    )


def with_options(model: type[Options], but: Collection[str] = ()) -> Callable[[Command], Command]:
    """Return a decorator that gives a command a flag for each of the model's options.

    The decorated function takes the parsed model as its first argument. The options in `but` get no
    flag, and are left for the function to handle.
    """
    # A family's own options come before those that all families share.
    names = sorted((one for one in model.model_fields if one not in but), key=SHARED.__contains__)

    def decorate(function: Command) -> Command:
        def command(**values: Any) -> None:
            given = {name: values.pop(name) for name in names}
            options = model.parse({name: given[name] for name in given if given[name] is not None})
            function(options, **values)

        own = [
            parameter.replace(kind=inspect.Parameter.KEYWORD_ONLY)
            for parameter in list(inspect.signature(function).parameters.values())[1:]
        ]
        required = [parameter for parameter in own if parameter.default is parameter.empty]
        added = [_parameter(name, model) for name in names]
        parameters = [*required, *added, *(item for item in own if item not in required)]
        vars(command)["__signature__"] = inspect.Signature(parameters)
        command.__annotations__ = {item.name: item.annotation for item in parameters}
        command.__name__, command.__doc__ = function.__name__, function.__doc__
        return command

    return decorate
