"""A network between the service and its Postgres, which a test can break at a chosen moment."""

import re
import select
import socket
import threading
from contextlib import suppress
from urllib.parse import urlsplit

_WRITE = re.compile(rb"INSERT INTO|UPDATE nextmeasure|DELETE FROM")


class Relay:
    """Passes bytes on to the database at `database_url`. The service connects to `url` instead."""

    def __init__(self, database_url):
        target = urlsplit(database_url)
        self._target = (target.hostname, target.port)
        self._listener = socket.create_server(("127.0.0.1", 0))
        self.url = database_url.replace(f":{target.port}/", f":{self._listener.getsockname()[1]}/")
        # While it is clear, connections stay open and nothing passes, as with a frozen server.
        self.flowing = threading.Event()
        self.refusing = False
        self.cuts = 0
        self._plan, self._ended = None, False
        self.flowing.set()

    def cut_next_commit(self, *, delivered=True, noticed=True, then=lambda: None):
        """Break the connection of the next commit that wrote something, after calling `then`.

        `delivered`: the database gets the COMMIT. `noticed`: it learns that the connection has gone.
        """
        self._plan = delivered, noticed, then

    def _accept(self):
        with suppress(OSError):
            while True:
                client, _ = self._listener.accept()
                threading.Thread(target=self._carry, args=[client], daemon=True).start()

    def _carry(self, client):
        with suppress(OSError), client, socket.create_connection(self._target) as server:
            for end in (client, server):
                end.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            wrote = False
            while not (self._ended or self.refusing):
                for source in select.select([client, server], [], [], 0.1)[0]:
                    self.flowing.wait()
                    if self.refusing or not (data := source.recv(2**16)):
                        return
                    if source is client:
                        wrote = (wrote and b"BEGIN" not in data) or bool(_WRITE.search(data))
                        if wrote and self._plan and b"COMMIT\0" in data:
                            self._cut(client, server, data)
                            return
                    (server if source is client else client).sendall(data)

    def _cut(self, client, server, commit):
        (delivered, noticed, then), self._plan = self._plan, None
        self.cuts += 1
        if delivered:
            server.sendall(commit)
            select.select([server], [], [], 1)  # its answer, unless it waits for a standby
        then()
        client.shutdown(socket.SHUT_RDWR)
        while not noticed and server.recv(2**16):
            pass

    def __enter__(self):
        threading.Thread(target=self._accept, daemon=True).start()
        return self

    def __exit__(self, *_):
        self._ended = True
        self.flowing.set()
        with suppress(OSError):
            self._listener.shutdown(socket.SHUT_RDWR)
        self._listener.close()
