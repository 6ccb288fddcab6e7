"""Keys of random streams."""

import hashlib
import json

DEFAULT_SEED = 1


def stream_key(*parts: object) -> int:
    """Return a 64-bit key that depends only on these JSON values, on any machine and release."""
    text = json.dumps(parts, sort_keys=True, separators=(",", ":"))
    return int.from_bytes(hashlib.sha256(text.encode()).digest()[:8], "little")
