import hashlib
import hmac
import random
import re

SIGNATURE = re.compile(r"[0-9a-f]{64}")


def sign(key: bytes, body: bytes) -> str:
    return hmac.new(key, body, hashlib.sha256).hexdigest()


def is_signed(key: bytes, body: bytes, signature: str) -> bool:
    """Say whether `signature` is the one that `sign` gives for this body."""
    if not SIGNATURE.fullmatch(signature):
        return False
    return hmac.compare_digest(sign(key, body), signature)


def retry_delay(attempt: int) -> float:
    """Return the seconds to wait before a delivery is tried again, at most 64."""
    return random.uniform(0, 2 ** min(max(attempt, 0), 6))
