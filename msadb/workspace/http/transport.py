"""Setting up the proxy and the TLS certificates that environment variables name.

The proxy variables may also be written in lower case.

- `HTTPS_PROXY` or `HTTP_PROXY`, else `ALL_PROXY`: The proxy, as `http://`, `https://` or
  `socks5://HOST:PORT`. SOCKS needs `pip install 'httpx[socks]'`.
- `NO_PROXY`: Hosts, domains and networks such as `10.0.0.0/8` that are reached directly.
  `localhost` always is.
- `SSL_CERT_FILE`, `SSL_CERT_DIR`: The authorities to trust for `https://`, in place of the usual
  ones.

A variable that does not apply to your server is ignored, even if it is wrong.
"""

# Left to itself, httpx reads all of them, and fails on one that does not concern this server.

import ipaddress
import os
import ssl
from contextlib import suppress
from urllib.request import getproxies, proxy_bypass

import httpx

from msadb.core.errors import InputError

_LOOPBACK = ("127.0.0.1", "::1", "localhost")


def proxy_for(url: httpx.URL) -> httpx.Proxy | None:
    """The proxy, if one applies. None does on loopback, where it would only see the token."""
    proxies = getproxies()
    scheme = url.scheme if url.scheme in proxies else "all"
    if scheme not in proxies or url.host in _LOOPBACK or _is_exempt(url, proxies.get("no", "")):
        return None
    address = proxies[scheme]
    with suppress(ValueError, httpx.InvalidURL):
        proxy = httpx.Proxy(address if "://" in address else f"http://{address}")
        if proxy.url.host and (proxy.url.port or 0) < 2**16:
            return proxy
    # The value is not repeated, since it may hold a password.
    raise InputError(
        f"{scheme.upper()}_PROXY (or {scheme}_proxy) names no proxy that msadb can use. Set it to "
        f"http://HOST:PORT, https://HOST:PORT or socks5://HOST:PORT, or add {url.host} to NO_PROXY."
    )


def transport_to(url: httpx.URL, proxy: httpx.Proxy | None) -> httpx.HTTPTransport:
    """Connections to the server. Certificates are loaded only if TLS is used."""
    proxy_has_tls = proxy is not None and proxy.url.scheme == "https"
    needs_tls = url.scheme == "https" or proxy_has_tls
    context = _tls_context() if needs_tls else ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
    if proxy and proxy_has_tls:
        proxy.ssl_context = context
    try:
        return httpx.HTTPTransport(verify=context, proxy=proxy)
    except ImportError:
        raise InputError(
            "The environment names a SOCKS proxy (in ALL_PROXY, HTTPS_PROXY or HTTP_PROXY), which "
            "needs another package. Run `pip install 'httpx[socks]'`, "
            f"or add {url.host} to NO_PROXY."
        ) from None


def _is_exempt(url: httpx.URL, exemptions: str) -> bool:
    for entry in exemptions.split(","):
        with suppress(ValueError):
            network = ipaddress.ip_network(entry.strip(" []"), strict=False)
            if ipaddress.ip_address(url.host) in network:
                return True
    return bool(proxy_bypass(url.netloc.decode()))


def _tls_context() -> ssl.SSLContext:
    try:
        return httpx.create_ssl_context()
    except OSError as error:
        is_key_log = error.filename and error.filename == os.environ.get("SSLKEYLOGFILE")
        variable = "SSLKEYLOGFILE" if is_key_log else "SSL_CERT_FILE"
        cause = "it holds no PEM certificate" if isinstance(error, ssl.SSLError) else error.strerror
        raise InputError(
            f"Cannot use {os.environ.get(variable, 'the certificates')}, which {variable} names: "
            f"{cause}. Correct the variable, or unset it."
        ) from None
