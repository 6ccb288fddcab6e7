"""Identify the running build of this package, which a cluster's workers must have too."""

import hashlib
from functools import cache
from importlib import metadata
from pathlib import Path


@cache
def build_name() -> str:
    """Return the version and a hash of the source, since two commits can share a version."""
    root, digest = Path(__file__).parents[1], hashlib.sha256()
    for source in sorted(root.glob("*/**/*.py")):
        # These two are inside the package only where it is installed from a wheel.
        if source.relative_to(root).parts[0] not in ("dashboard", "data"):
            digest.update(source.read_bytes().replace(b"\r\n", b"\n"))
    return f"{metadata.version('ldpc-catalog')}+{digest.hexdigest()[:8]}"
