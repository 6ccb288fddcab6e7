"""Controls whose values live in the page's address, so that it can be reloaded and shared."""

import math
from collections.abc import Callable, Sequence
from typing import Any
from urllib.parse import quote, urlencode

import streamlit as st


def of_page(page: str, **query: Any) -> str:
    return f"{page.lower()}?{urlencode(query, doseq=True, quote_via=quote)}"


def of_code(name: str) -> str:
    return of_page("Code", code=name)


def put(key: str, value: Any, default: Any = None) -> None:
    """A default stays out of the address."""
    if value in (default, None, "", []):
        st.query_params.pop(key, None)
    else:
        st.query_params[key] = value


def _binding(key: str, value: Any, default: Any) -> dict[str, Any]:
    st.session_state[key] = value
    return {"key": key, "on_change": lambda: put(key, st.session_state[key], default)}


def text(label: str, key: str, default: str = "", **more: Any) -> str:
    binding = _binding(key, st.query_params.get(key, default), default)
    return str(st.text_input(label, **binding, **more))


def number(label: str, key: str, default: Any = None, step: float = 1, **more: Any) -> Any:
    """Whole, if its step is. What the address gives outside its range is ignored."""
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
    """The first option, unless the address or `default` names another."""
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
    """With none chosen, the default holds."""
    given = [one for one in dict.fromkeys(st.query_params.get_all(key)) if one in options]
    return list(
        widget(label, options, **_binding(key, given or list(default), list(default)), **more)
    )
