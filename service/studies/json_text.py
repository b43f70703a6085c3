"""Values as the JSON text that is stored, and as digests."""

import hashlib
import json
from typing import Any

_ENCODER = json.JSONEncoder(allow_nan=False, separators=(",", ":"), check_circular=False)


def to_json(value: Any) -> str:
    return _ENCODER.encode(value)


def digest(value: Any) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()[:32]
