"""A SQLite file of checksummed records, to which the run cache and the checkpoint append."""

import hashlib
import os
import sqlite3
import threading
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import NamedTuple

from .._errors import InputError

FORMAT_VERSION = 1
_APPLICATION_ID = int.from_bytes(b"bsrf")
_SECONDS_TO_WAIT_FOR_OTHERS = 120.0
_SCHEMA = (
    "CREATE TABLE records (id INTEGER PRIMARY KEY, topic TEXT, data BLOB, checksum BLOB)",
    "CREATE INDEX by_topic ON records (topic)",
    f"PRAGMA application_id = {_APPLICATION_ID}",
    f"PRAGMA user_version = {FORMAT_VERSION}",
)
_SIGNS_OF_DAMAGE = (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB, sqlite3.SQLITE_ERROR)


class StoreError(InputError):
    """A store cannot be used. That is never the model's fault, so no `on_error` applies."""


class DamagedError(StoreError):
    """The file is not as this release would have written it."""


class Record(NamedTuple):
    id: int
    data: bytes


class Store:
    """Threads and processes may share it. `kind` is what messages call the file.

    A record is whole or absent after a kill. SQLite keeps no checksums of its own, and would hand
    back an altered byte as data.
    """

    def __init__(self, path: Path, kind: str) -> None:
        self._path, self._kind = path, kind
        self._lock = threading.RLock()
        with self._explaining_errors():
            path.parent.mkdir(parents=True, exist_ok=True)
            self._refuse_unwritable()
            self._connection = sqlite3.connect(
                path, _SECONDS_TO_WAIT_FOR_OTHERS, isolation_level=None, check_same_thread=False
            )
            try:
                self._prepare()
            except BaseException:
                self._connection.close()
                raise

    def append(self, topic: str, data: bytes) -> None:
        with self._lock, self._explaining_errors():
            self._connection.execute(
                "INSERT INTO records VALUES (NULL, ?, ?, ?)", (topic, data, _checksum(topic, data))
            )

    def outlast_power_cuts(self) -> None:
        """From now on wait until each record is on the disk, which takes milliseconds."""
        with self._lock, self._explaining_errors():
            self._connection.execute("PRAGMA synchronous = FULL")

    def read(self, topic: str, after: int = 0) -> list[Record]:
        """A topic's records in the order of writing, from the one after this id."""
        query = "SELECT id, CAST(data AS BLOB), CAST(checksum AS BLOB) FROM records "
        with self._lock, self._explaining_errors():
            rows = self._connection.execute(
                query + "WHERE topic = ? AND id > ? ORDER BY id", (topic, after)
            ).fetchall()
        for number, data, checksum in rows:
            if data is None or checksum != _checksum(topic, data):
                raise self._damaged(f"record {number} does not match its checksum")
        return [Record(number, data) for number, data, _ in rows]

    def topics(self) -> set[str]:
        """Every topic, once the whole file has proved sound."""
        with self._lock, self._explaining_errors():
            if self._value("PRAGMA integrity_check(1)") != "ok":
                raise self._damaged("its tables are inconsistent")
            query = "SELECT CAST(topic AS BLOB), CAST(data AS BLOB), CAST(checksum AS BLOB)"
            found = set()
            with closing(self._connection.execute(f"{query} FROM records")) as rows:
                for name, data, checksum in rows:
                    found.add(topic := (name or b"").decode(errors="replace"))
                    if data is None or checksum != _checksum(topic, data):
                        raise self._damaged("a record does not match its checksum")
        return found

    def close(self) -> None:
        with self._lock:
            self._connection.close()

    def _refuse_unwritable(self) -> None:
        if self._path.exists() and not self._path.is_file():
            raise OSError("it is a folder or a device, and not a file")
        # SQLite keeps its rollback journal beside the file.
        if any(x.exists() and not os.access(x, os.W_OK) for x in (self._path, self._path.parent)):
            raise OSError("the file or its folder is read-only")

    def _prepare(self) -> None:
        execute = self._connection.execute
        # Not the faster write-ahead log: it fails on network drives, and after a kill it leaves
        # records in a second file.
        execute("PRAGMA synchronous = OFF")
        execute("PRAGMA page_size = 1024")
        # SQLite would take a file of one byte for an empty one.
        if self._path.stat().st_size == 1:
            raise self._damaged("file is not a database")
        if not self._value("PRAGMA page_count"):
            execute("BEGIN IMMEDIATE")
            # Another process may have been first.
            if not self._value("SELECT count(*) FROM sqlite_master"):
                for statement in _SCHEMA:
                    execute(statement)
            execute("COMMIT")
        if self._value("PRAGMA application_id") != _APPLICATION_ID:
            raise DamagedError(
                f"{self._path} is another program's database, and not a {self._kind}. It is "
                "unchanged. Choose another file name."
            )
        if (version := self._value("PRAGMA user_version")) != FORMAT_VERSION:
            raise DamagedError(
                f"The {self._kind} {self._path} has format {version}, and this release reads "
                f"format {FORMAT_VERSION}. It is unchanged. Upgrade to a newer betasurf, or choose "
                "another file name."
            )

    def _value(self, query: str) -> object:
        return self._connection.execute(query).fetchall()[0][0]

    def _damaged(self, reason: object) -> DamagedError:
        return DamagedError(
            f"{self._path} is damaged, or is not a {self._kind} ({reason}). It is unchanged. "
            "Restore it from a copy, or choose another file name."
        )

    @contextmanager
    def _explaining_errors(self) -> Iterator[None]:
        try:
            yield
        # SQLite quotes a damaged schema in its message.
        except UnicodeDecodeError as error:
            raise self._damaged("its schema cannot be read") from error
        except (sqlite3.Error, OSError) as error:
            code = getattr(error, "sqlite_errorcode", 0) & 0xFF
            if code in _SIGNS_OF_DAMAGE:
                raise self._damaged(error) from error
            advice = "Check the free space on the disk, the path and its permissions"
            if code == sqlite3.SQLITE_BUSY:
                advice = "Close the program that holds it"
            raise StoreError(
                f"Cannot write the {self._kind} {self._path}: "
                f"{getattr(error, 'strerror', None) or error}. All that was stored in it before is "
                f"kept. {advice}, and run again to carry on from there."
            ) from error


def _checksum(topic: str, data: bytes) -> bytes:
    digest = hashlib.sha256(f"{topic}\0".encode())
    digest.update(data)
    return digest.digest()[:16]
