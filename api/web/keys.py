"""API keys, held only as hashes, and the request rate of each."""

import hashlib
import hmac
import mmap
import time
from collections.abc import Sequence
from dataclasses import dataclass


@dataclass(frozen=True, repr=False)
class Caller:
    number: int
    owner: str  # Stored with the caller's jobs. Slow to compute, so a copy of the store is no help.
    digest: bytes
    session: str  # Stands for the key in a browser's cookie.


ANONYMOUS = Caller(0, "", b"", "")


def _digest(key: str) -> bytes:
    return hashlib.sha256(key.encode(errors="replace")).digest()


def _caller(number: int, key: str) -> Caller:
    digest = _digest(key)
    stretched = hashlib.pbkdf2_hmac("sha256", digest, b"apicalis owner", 50_000, dklen=16)
    return Caller(number, stretched.hex(), digest, hmac.digest(digest, b"session", "sha256").hex())


class Keys:
    def __init__(self, keys: Sequence[str], requests_per_minute: int) -> None:
        self._callers = [_caller(number, key) for number, key in enumerate(keys, start=1)]
        self.required = bool(keys)
        self._interval = 60 / requests_per_minute
        # For each caller, the time at which its allowance is whole again. The web processes share
        # it without a lock: a race forgets one request.
        self._paid_until = memoryview(mmap.mmap(-1, 8 * (len(keys) + 1))).cast("d")

    def by_key(self, key: str) -> Caller | None:
        digest = _digest(key)
        found = [each for each in self._callers if hmac.compare_digest(each.digest, digest)]
        return found[0] if found else None

    def by_session(self, session: str) -> Caller | None:
        offered = session.encode(errors="replace")
        found = [c for c in self._callers if hmac.compare_digest(c.session.encode(), offered)]
        return found[0] if found else None

    def charge(self, caller: Caller) -> float:
        """Count a request and return 0, or return the seconds until one would be allowed."""
        now = time.monotonic()
        paid_until = max(self._paid_until[caller.number], now) + self._interval
        if (early := paid_until - now - 60) > 1e-6:
            return early
        self._paid_until[caller.number] = paid_until
        return 0.0
