"""Reading a database's URL, and naming a database without its password."""

import re
from collections.abc import Iterator
from typing import Any
from urllib.parse import parse_qsl, unquote

from sqlalchemy import URL, exc, make_url

from app.errors import SetupError, shown

_EXAMPLES = "Set NEXTMEASURE_DATABASE_URL to sqlite:///file.db or postgresql://user:password@host/name."
_UNREADABLE = (
    f"The database URL cannot be read. {_EXAMPLES} In a password, write @ as %40, / as %2F and ? as %3F."
)
_DRIVER = "postgresql+psycopg"
_SCHEME = re.compile(r"postgres(?:ql)?(?:\+\w+)?://")
_HOST = r"(?:\[[^\]@/]+\]|[^\[\]@/?:,]*)(?::[0-9]*)?"
# All that follows the password. SQLAlchemy's own parser knows neither several hosts nor a socket's path.
_PLACE = re.compile(
    rf"(?P<hosts>{_HOST}(?:,{_HOST})*)(?:/(?P<name>[^?@]*(?:@[^?/:]*)?))?(?:\?(?P<query>(?:\w+=[^&]*(?:&|$))*))?"
)


def database_url(text: str) -> URL:
    """The URL as users type it, with our driver filled in. For Postgres, any form that libpq reads."""
    if scheme := _SCHEME.match(text):
        return _postgres_url(_from_uri(text[scheme.end() :]))
    if re.match(r"\s*\w+\s*=", text):
        return _postgres_url(_from_keywords(text))
    try:
        url = make_url(text)
    except (exc.ArgumentError, ValueError):
        raise SetupError(_UNREADABLE) from None
    if (backend := url.get_backend_name()) != "sqlite":
        raise SetupError(f"{backend!r} databases are not supported. {_EXAMPLES}")
    if url.database in (None, "", ":memory:"):
        raise SetupError(f"A database in memory would lose its measurements. {_EXAMPLES}")
    return url.set(drivername="sqlite")


def may_show_password(url: URL) -> bool:
    """Whether parts of the password may have been taken for the host and the database's name.

    `user:a@b/c@d` is read as the database `c@d` on the host `b`, but may mean the password `a@b/c`.
    """
    return url.drivername == _DRIVER and "@" in (url.database or "")


def address_of(url: URL) -> str:
    """Where the database is, for messages."""
    if may_show_password(url):
        return "in NEXTMEASURE_DATABASE_URL"
    if url.drivername != _DRIVER:
        return str(url.set(query={}))
    place = {name: url.query[name] for name in ("host", "port", "service") if name in url.query}
    return unquote(str(URL.create("postgresql", None, None, url.host, url.port, url.database, place)))


def _from_uri(text: str) -> dict[str, Any]:
    for credentials, rest in _splits(text):
        if place := _PLACE.fullmatch(rest):
            user, _, password = credentials.partition(":")
            options = {"user": unquote(user), "password": unquote(password)}
            options |= {"dbname": unquote(place["name"] or "")} | _hosts(place["hosts"])
            return options | _query(place["query"] or "")
    raise SetupError(_UNREADABLE)


def _splits(text: str) -> Iterator[tuple[str, str]]:
    """Each way to divide the text into credentials and a place. A password may hold an @ of its own."""
    if "@" not in text.partition("?")[0]:
        yield "", text
    for at in re.finditer("@", text):
        if "/" not in text[: at.start()].partition(":")[0]:
            yield text[: at.start()], text[at.end() :]
    if "/" in text.partition(":")[0]:
        yield "", text


def _hosts(text: str) -> dict[str, str]:
    hosts, ports = [], []
    for one in text.split(","):
        host, port = one.rsplit(":", 1) if re.search(r":[0-9]*$", one) else (one, "")
        hosts.append(unquote(host.strip("[]")))
        ports.append(port)
    return {"host": ",".join(hosts), "port": ",".join(ports) if any(ports) else ""}


def _query(text: str) -> dict[str, str]:
    from psycopg.pq import Conninfo

    # Unlike libpq, this reads + as a space, as release 0.1.0 did.
    pairs = [("sslmode", "require") if pair == ("ssl", "true") else pair for pair in parse_qsl(text)]
    known = {option.keyword.decode() for option in Conninfo.get_defaults()}
    for name in (name for name, _ in pairs if name not in known):
        if "password=" in text or "@" in text:
            raise SetupError(_UNREADABLE)  # the name may be a piece of a password
        raise SetupError(f"The database URL has the option {shown(name)}, which libpq lacks. Remove it.")
    options, hosts = dict(pairs), [value for name, value in pairs if name == "host"]
    # SQLAlchemy's way to name several hosts, `?host=a:5432&host=b:5432`.
    if len(hosts) > 1 or (hosts and re.fullmatch(r"[\w.-]+:[0-9]+", hosts[0])):
        options |= _hosts(",".join(hosts))
    return options


def _from_keywords(text: str) -> dict[str, Any]:
    from psycopg import Error, conninfo

    try:
        return conninfo.conninfo_to_dict(text)
    except Error:
        raise SetupError(_UNREADABLE) from None


def _postgres_url(given: dict[str, Any]) -> URL:
    options = {name: value for name, value in given.items() if value}
    user, password, name = (options.pop(key, None) for key in ("user", "password", "dbname"))
    host, port = options.get("host", ""), options.get("port", "")
    if not re.fullmatch(r"[0-9,]*", port):
        raise SetupError(_UNREADABLE)
    if not re.fullmatch(r"[\w.:-]+", host) or "," in port:
        return URL.create(_DRIVER, user, password, database=name, query=options)
    rest = {key: value for key, value in options.items() if key not in ("host", "port")}
    return URL.create(_DRIVER, user, password, host, int(port) if port else None, name, rest)
