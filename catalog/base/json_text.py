"""Writing any result as strict JSON."""

import json
import math
from collections.abc import Mapping
from decimal import Decimal
from typing import Any

from catalog.base.errors import InputError


def _json_safe(value: Any) -> Any:
    """Return the value with text keys, lists for tuples, and None for NaN and infinities."""
    if isinstance(value, Mapping):
        return {str(key): _json_safe(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_json_safe(item) for item in value]
    if isinstance(value, float | Decimal):
        return float(value) if math.isfinite(value) else None
    return value


def as_json(value: Any) -> str:
    try:
        return json.dumps(_json_safe(value), indent=2, default=str)
    except RecursionError:
        raise InputError("a value is nested too deeply to be written as JSON") from None
