"""Controls whose values live in the page's address, so that it can be reloaded and shared."""

import math
from collections.abc import Callable, Sequence
from typing import Any
from urllib.parse import quote, urlencode

import streamlit as st


def of_page(page: str, **query: Any) -> str:
    """Return the relative address of a page, with its query."""
    return f"{page.lower()}?{urlencode(query, doseq=True, quote_via=quote)}"


def of_code(name: str) -> str:
    return of_page("Code", code=name)


def put(key: str, value: Any, default: Any = None) -> None:
    """Write a value into the page's address, or remove it there if it is the default or empty."""
    if value in (default, None, "", []):
        st.query_params.pop(key, None)
    else:
        st.query_params[key] = value


def _binding(key: str, value: Any, default: Any) -> dict[str, Any]:
    """Set a widget's value, and return the arguments that make it write changes to the address."""
    st.session_state[key] = value
    return {"key": key, "on_change": lambda: put(key, st.session_state[key], default)}


def text(label: str, key: str, default: str = "", **more: Any) -> str:
    binding = _binding(key, st.query_params.get(key, default), default)
    return str(st.text_input(label, **binding, **more))


def number(label: str, key: str, default: Any = None, step: float = 1, **more: Any) -> Any:
    """Show a field for a number, which is whole if `step` is.

    A value in the address that is outside the field's range is ignored.
    """
    try:
        value = float(st.query_params[key])
    except (KeyError, ValueError):
        value = math.nan
    is_in_range = more.get("min_value", -1e15) <= value <= more.get("max_value", 1e15)
    binding = _binding(key, type(step)(value) if is_in_range else default, default)
    # Only a field that starts empty can be emptied.
    empty: dict[str, Any] = {"value": None, "placeholder": "any"} if default is None else {}
    return st.number_input(label, step=step, **empty, **binding, **more)


def chosen(key: str, options: Sequence[Any], default: Any = None) -> Any:
    """Return the option that the address names, or else `default`, or else the first."""
    usual = default if default in options else options[0]
    return next((one for one in options if str(one) == st.query_params.get(key)), usual)


def select(
    label: str,
    key: str,
    options: Sequence[Any],
    default: Any = None,
    words: Callable[[Any], str] = str,
    widget: Callable[..., Any] = st.selectbox,
    **more: Any,
) -> Any:
    """Show a choice of one option, each labelled by `words`, and return the chosen one."""
    usual = default if default in options else options[0]
    binding = _binding(key, chosen(key, options, default), usual)
    return widget(label, options, format_func=words, **binding, **more)


def several(
    label: str,
    key: str,
    options: Sequence[str],
    default: Sequence[str] = (),
    widget: Callable[..., Any] = st.multiselect,
    **more: Any,
) -> list[str]:
    """Show a choice of several options, and return them. With none chosen, `default` holds."""
    given = [one for one in dict.fromkeys(st.query_params.get_all(key)) if one in options]
    return list(
        widget(label, options, **_binding(key, given or list(default), list(default)), **more)
    )
