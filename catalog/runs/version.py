"""Identify the running build of this package, which a cluster's workers must have too."""

import hashlib
from functools import cache
from pathlib import Path

import catalog


@cache
def build_name() -> str:
    """Return the version and a hash of the source, since two commits can share a version."""
    root, digest = Path(catalog.__file__).parent, hashlib.sha256()
    for source in sorted(root.glob("*/**/*.py")):
        # These two are inside the package only where it is installed from a wheel.
        if source.relative_to(root).parts[0] not in ("dashboard", "data"):
            digest.update(source.read_bytes().replace(b"\r\n", b"\n"))
    return f"{catalog.__version__}+{digest.hexdigest()[:8]}"
