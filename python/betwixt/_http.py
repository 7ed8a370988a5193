"""Requests to a cluster, repeated until they succeed or cannot."""

import ipaddress
import json
import os
import random
import ssl
import time
import urllib.request
from collections.abc import Callable, Mapping
from http.client import HTTPException, HTTPResponse
from typing import Any
from urllib.error import HTTPError
from urllib.parse import urlencode, urlsplit

# The server ends a wait, and sends a sign of life to a watcher, well within this many seconds.
SILENCE = 120
WAIT = 30
# Seconds to try a server that has answered before, and one whose address may be mistyped.
RETRY_FOR, FIRST_RETRY_FOR = 300, 2
FIRST_PAUSE, LONGEST_PAUSE = 0.02, 1.0
# What a broken connection raises.
LOST = (OSError, HTTPException)


class ServerError(RuntimeError):
    """A cluster refused a request for good. `status` is its HTTP status, such as 401."""

    __module__ = "betwixt"

    status: int


class _NoRedirects(urllib.request.HTTPRedirectHandler):
    """A redirect would take the token to another host."""

    def redirect_request(self, *_: Any, **__: Any) -> None:
        return None


class Server:
    def __init__(
        self,
        address: str,
        token: str | None,
        tls_ca: str | os.PathLike[str] | None,
        retry_for: float | None,
    ) -> None:
        if "://" not in address:
            address = f"{'https' if tls_ca else 'http'}://{address}"
        parts = urlsplit(address)
        if parts.scheme not in ("http", "https") or not parts.hostname or "@" in parts.netloc:
            raise ValueError("give the server as http://HOST:PORT or https://HOST:PORT")
        if token and not (token.isascii() and token.isprintable()):
            raise ValueError("a token holds only printable ASCII characters")
        self.url = address.rstrip("/")
        self._headers = {"Content-Type": "application/jsonl"}
        if token:
            self._headers["Authorization"] = f"Bearer {token}"
        self._retry_for = retry_for
        self._has_answered = False
        handlers: list[urllib.request.BaseHandler] = [_NoRedirects()]
        if tls_ca:
            context = ssl.create_default_context(cafile=tls_ca)
            handlers.append(urllib.request.HTTPSHandler(context=context))
        if _is_loopback(parts.hostname):
            handlers.append(urllib.request.ProxyHandler({}))
        self._opener = urllib.request.build_opener(*handlers)

    def request(
        self,
        route: str,
        query: Mapping[str, object],
        body: bytes | None = None,
        receive: Callable[[HTTPResponse], Any] = json.load,
        time_limit: float | None = None,
    ) -> Any:
        """Asks for a route under /v1, and leaves out the parameters that are None.

        A busy server is waited for without limit, and one that is away for `retry_for`. With a
        `time_limit`, the server may work in silence for that long, and then it raises TimeoutError.
        """
        query = query if time_limit is None else {**query, "timeout": time_limit}
        given = {
            name: str(value).lower() if isinstance(value, bool) else value
            for name, value in query.items()
            if value is not None
        }
        url = f"{self.url}/v1/{route}?{urlencode(given)}".removesuffix("?")
        pause, away_since = FIRST_PAUSE, None
        while True:
            try:
                request = urllib.request.Request(url, body, self._headers)
                response = self._opener.open(request, timeout=SILENCE + (time_limit or 0))
                self._has_answered = True
                return receive(response)
            except json.JSONDecodeError:
                raise ConnectionError(f"{self.url} does not answer as Betwixt does") from None
            except HTTPError as refusal:
                self._has_answered = True
                reason, is_busy = self._passing_reason(refusal)
                if is_busy and refusal.code == 504 and time_limit is not None:
                    raise TimeoutError(reason) from None
            except LOST as error:
                cause = getattr(error, "reason", error)
                reason, is_busy = f"cannot reach {self.url}: {cause}", False
                if isinstance(cause, ssl.SSLCertVerificationError):
                    raise ConnectionError(reason) from None
            away_since = None if is_busy else away_since or time.monotonic()
            if away_since and time.monotonic() - away_since >= self._time_limit():
                raise ConnectionError(reason)
            time.sleep(pause * random.SystemRandom().uniform(0.5, 1))
            pause = min(2 * pause, LONGEST_PAUSE)

    def _time_limit(self) -> float:
        if self._retry_for is not None:
            return self._retry_for
        return RETRY_FOR if self._has_answered else FIRST_RETRY_FOR

    def _passing_reason(self, refusal: HTTPError) -> tuple[str, bool]:
        """Why to try again, and whether the server is only busy. Raises a refusal that is final."""
        try:
            with refusal:
                reason, is_ours = json.load(refusal)["error"], True
        except (*LOST, ValueError, LookupError, TypeError):
            reason, is_ours = f"status {refusal.code}", False
        reason = f"{self.url}: {reason}"
        if refusal.code in (408, 429, 502, 503, 504, 507):
            return reason, is_ours and refusal.code in (429, 504)
        error = ServerError(reason)
        error.status = refusal.code
        raise error from None


def _is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"
