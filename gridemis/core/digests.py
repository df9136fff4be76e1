"""Checksums of files and of settings."""

import hashlib
import json
from pathlib import Path

import numpy as np

from gridemis.core.arrays import Array


def file_checksum(path: Path) -> str:
    """SHA-256, as sha256sum prints it."""
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def digest(*parts: object) -> str:
    """A short fingerprint of data that JSON can hold."""
    return hashlib.sha256(json.dumps(parts, sort_keys=True, default=str).encode()).hexdigest()[:20]


def array_digest(*arrays: Array) -> str:
    """A short fingerprint of the contents of arrays."""
    state = hashlib.sha256()
    for array in arrays:
        state.update(f"{array.dtype}{array.shape}".encode())
        state.update(np.ascontiguousarray(array).reshape(-1).view(np.uint8).data)
    return state.hexdigest()[:20]
