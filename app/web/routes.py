"""Serves the page's files. They are public, since they hold no data."""

import base64
import functools
import gzip
import hashlib
import re
from importlib import resources
from pathlib import Path
from typing import NamedTuple

from fastapi import FastAPI, HTTPException, Request, Response

_STATIC = Path(__file__).with_name("static")
_PLOTLY = "plotly.min.js"
# Not left to `mimetypes`: Windows may call a script plain text, and browsers then refuse to run it.
_MEDIA_TYPES = {".css": "text/css", ".html": "text/html", ".js": "text/javascript", ".svg": "image/svg+xml"}
_PLOTLY_STYLE_SHEET = re.compile(rb"textContent='(\.maplibregl[^']*)'")


class _Asset(NamedTuple):
    content: bytes
    gzipped: bytes
    media_type: str
    tag: str


def install(app: FastAPI) -> None:
    app.add_api_route("/", _page, methods=["GET", "HEAD"], include_in_schema=False)
    app.add_api_route("/static/{name:path}", _static, methods=["GET", "HEAD"], include_in_schema=False)


def _page(request: Request) -> Response:
    guards = {"Content-Security-Policy": _policy(), "Referrer-Policy": "same-origin"}
    return _answer(request, _asset("index.html"), guards)


def _static(request: Request, name: str) -> Response:
    # The document comes from `/` alone, where it has its policy.
    if name not in _files() or name == "index.html":
        raise HTTPException(404)
    return _answer(request, _asset(name), {})


def _answer(request: Request, asset: _Asset, headers: dict[str, str]) -> Response:
    # Browsers keep each file and ask whether it changed, so an upgrade never mixes old and new scripts.
    headers = headers | {"ETag": f'W/"{asset.tag}"', "Cache-Control": "no-cache", "Vary": "Accept-Encoding"}
    if asset.tag in request.headers.get("if-none-match", ""):
        return Response(status_code=304, headers=headers)
    if "gzip" in request.headers.get("accept-encoding", ""):
        return Response(asset.gzipped, 200, headers | {"Content-Encoding": "gzip"}, asset.media_type)
    return Response(asset.content, 200, headers, asset.media_type)


@functools.cache
def _files() -> dict[str, Path]:
    own = (path for path in _STATIC.rglob("*") if path.suffix in _MEDIA_TYPES)
    plotly = Path(str(resources.files("plotly") / "package_data" / _PLOTLY))
    return {path.relative_to(_STATIC).as_posix(): path for path in own} | {_PLOTLY: plotly}


@functools.cache
def _asset(name: str) -> _Asset:
    path = _files()[name]
    content = path.read_bytes()
    tag = hashlib.sha256(content).hexdigest()[:24]
    return _Asset(content, gzip.compress(content, 5), _MEDIA_TYPES[path.suffix], tag)


@functools.cache
def _policy() -> str:
    """Only the service's own files, and by their hashes the few fixed styles that Plotly puts inline."""
    empty = _hash(b"")
    sheets = " ".join(map(_hash, _PLOTLY_STYLE_SHEET.findall(_files()[_PLOTLY].read_bytes())))
    return (
        f"default-src 'none'; script-src 'self'; style-src 'self' {empty} {sheets}; "
        f"style-src-attr 'unsafe-hashes' {empty}; img-src 'self' data:; connect-src 'self'; "
        "base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
    )


def _hash(style: bytes) -> str:
    return f"'sha256-{base64.b64encode(hashlib.sha256(style).digest()).decode()}'"
