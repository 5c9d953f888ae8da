"""A key that changes whenever anything that could change a row's answer does."""

from __future__ import annotations

import hashlib
from collections.abc import Mapping, Set
from dataclasses import fields, is_dataclass
from importlib.metadata import version

import numpy as np

from stordsl.errors import Location
from stordsl.language.syntax import Spec


class Fingerprints:
    def __init__(self) -> None:
        self._version = version("stordsl")
        self._specs: dict[Spec, bytes] = {}

    def of(self, *parts: object) -> str:
        return self._digest((self._version, parts)).hex()[:32]

    def _digest(self, value: object) -> bytes:
        if isinstance(value, Spec):
            if value not in self._specs:
                self._specs[value] = self._fresh(value)
            return self._specs[value]
        return self._fresh(value)

    def _fresh(self, value: object) -> bytes:
        digest = hashlib.sha256(type(value).__name__.encode() + b"\0")
        if isinstance(value, np.ndarray):
            digest.update(f"{value.dtype}{value.shape}".encode() + value.tobytes())
        elif isinstance(value, Location) or callable(value):
            pass  # where something is written, and who is told of progress, change no answer
        elif is_dataclass(value):
            for field in fields(value):
                digest.update(self._digest(getattr(value, field.name)))
        elif isinstance(value, Set):
            digest.update(b"".join(sorted(map(self._digest, value))))
        elif isinstance(value, list | tuple) and set(map(type, value)) <= {str, float}:
            digest.update(ascii(value).encode())
        elif isinstance(value, list | tuple | Mapping):
            for item in value.items() if isinstance(value, Mapping) else value:
                digest.update(self._digest(item))
        else:
            digest.update(ascii(value).encode())
        return digest.digest()
