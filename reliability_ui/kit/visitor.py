"""Whose saved studies a browser window may see.

A browser on the server's own machine is the local owner. Any other is known by a random key in a cookie. There is no
list of visitors and no way to ask for another's key.
"""

import os
import re
import secrets
from collections.abc import Mapping

import streamlit as st

from reliability_core.study import store

COOKIE = "reliability_workbench_visitor"
_KEY = re.compile(r"[0-9a-f]{48}")
_LOOPBACK = ("127.0.0.1", "localhost", "::1")
_PROXY_HEADERS = ("forwarded", "via", "x-forwarded-", "x-real-ip", "x-original-", "cf-connecting-ip")

# Two tabs opened together on a first visit are given different keys. The later one adopts the earlier one's by
# loading again, once: a proxy that drops cookies must not cause a loop.
_REMEMBER = """
const held = document.cookie.split("; ").find(pair => pair.startsWith(name + "="))?.split("=")[1];
if (held !== key && /^[0-9a-f]{48}$/.test(held)) {
  if (sessionStorage.getItem(name) !== "reloaded") { sessionStorage.setItem(name, "reloaded"); location.reload(); }
} else {
  const secure = location.protocol === "https:" ? "; secure" : "";
  document.cookie = name + "=" + key + "; path=/; max-age=34560000; samesite=lax" + secure;
}
"""


def is_local(address: str | None, port: int, headers: Mapping[str, str]) -> bool:
    """Whether a request came straight from this machine to a server that listens to this machine alone.

    A proxy connects from this machine too, so the address that the browser itself used (Origin) must be the server's.
    """
    sent = {name.lower(): value for name, value in headers.items()}
    own = [f"[{host}]:{port}" if ":" in host else f"{host}:{port}" for host in _LOOPBACK]
    return (
        os.environ.get("RELIABILITY_WORKBENCH_SHARED", "") in ("", "0")
        and address in _LOOPBACK
        and sent.get("host") in own
        and sent.get("origin") == f"http://{sent['host']}"
        and not any(name.startswith(_PROXY_HEADERS) for name in sent)
    )


def _key() -> str | None:
    if "visitor" not in st.session_state:
        key = None
        if not is_local(st.get_option("server.address"), st.get_option("server.port"), st.context.headers):
            sent = str(st.context.cookies.get(COOKIE))
            key = sent if _KEY.fullmatch(sent) else secrets.token_hex(24)
        st.session_state["visitor"] = key
    return st.session_state["visitor"]


def owner() -> str:
    key = _key()
    return store.visitor(key) if key else store.LOCAL


def script() -> str:
    """JavaScript that leaves a visitor's key in their browser."""
    key = _key()
    return f'const name = "{COOKIE}", key = "{key}";{_REMEMBER}' if key else ""
