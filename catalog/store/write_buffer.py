"""Hold results briefly, and then commit them to the catalog together.

A background thread commits, so that neither writing nor another program's lock holds up the work.
"""

import threading
import time
from collections import deque
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Self
from weakref import WeakValueDictionary

from catalog.base.errors import Interrupted, StoreError
from catalog.base.phrasing import either
from catalog.base.progress import say
from catalog.measures.base import Kind, Record, Subject
from catalog.store import reads, tables
from catalog.store.connection import Connection, reading, writing
from catalog.store.location import merge_command
from catalog.store.locks import LockedError
from catalog.store.stored_code import ENTRY_TABLES, Entry, StoredCode, stored_codes
from catalog.store.waiting import WaitingResults

# A longer wait would make for commits so long that readers, and a build, stall behind them.
MIN_INTERVAL, MAX_INTERVAL = 1.0, 4.0
# Commits are spaced to take at most about this share of the time.
COMMIT_SHARE = 0.03
# The seconds that a background commit waits for a lock, before it leaves its results to the next.
BACKGROUND_PATIENCE = 1.0


class StoredSubject(Subject):
    """A stored code that is being measured.

    Its records are read when they are first asked for, and what is added to it gets committed.
    """

    def __init__(self, buffer: "WriteBuffer", stored_code: StoredCode, top_up: bool) -> None:
        super().__init__(stored_code.code, stored_code.row["dmin_lower"] or 1, top_up)
        self.buffer, self.stored_code, self.memo = buffer, stored_code, dict(stored_code.memo)
        self.loaded: set[type[Record]] = set()

    def known(self, kind: type[Kind]) -> Kind:
        if kind not in self.loaded:
            self.buffer.load(kind)
        return super().known(kind)

    def add(self, findings: Record) -> None:
        super().add(findings)
        with self.buffer.adding() as waiting:
            waiting.records[self.stored_code, type(findings)] = self.records[type(findings)]

    def remember(self, key: str, spent: float) -> None:
        super().remember(key, spent)
        with self.buffer.adding() as waiting:
            waiting.memos[self.code.id, key] = spent
            waiting.measured.add(self.code.id)


class WriteBuffer:
    """A context manager that collects results and commits them every few seconds.

    Leaving its `with` block commits what is waiting, after an error or Ctrl-C too. What cannot be
    committed then goes to a catalog of its own, which the error names.
    """

    def __init__(self, path: Path, patience: float | None = None) -> None:
        self.path, self.patience = path, patience
        self._waiting = WaitingResults()
        self._subjects: WeakValueDictionary[str, StoredSubject] = WeakValueDictionary()
        self._changing, self._committing = threading.Lock(), threading.Lock()
        self._closed = threading.Event()
        self._committer = threading.Thread(target=self._commit_periodically, daemon=True)
        # For the thread that does the work: messages to show, and errors to raise.
        self._notices: deque[str | Exception] = deque()

    def __enter__(self) -> Self:
        self._committer.start()
        return self

    def __exit__(self, *exception: object) -> None:
        self._closed.set()
        try:
            self._write(self.patience)
        except (StoreError, KeyboardInterrupt) as error:
            if not (self._waiting.entries or self._waiting.records):
                raise
            if isinstance(error, StoreError):
                raise type(error)(f"{error}; {self._rescue()}") from None
            raise Interrupted(self._rescue()) from None
        finally:
            # A thread that is still inside DuckDB when Python exits aborts the process.
            self._committer.join()
        if not any(exception):
            self._deliver_notices()

    def _rescue(self) -> str:
        """Save the waiting results elsewhere, and return a message that says where they are."""
        with self._changing:
            waiting = self._waiting.copy()
        if (kept := waiting.rescue(self.path)) is None:
            return "the results since the last commit are lost"
        merge = either(f"`{merge_command(kept, self.path)}`", "the catalog's merge method")
        return f"the latest results are in {kept}, and {merge} brings them in"

    @contextmanager
    def adding(self) -> Iterator[WaitingResults]:
        """Yield the waiting results under their lock, and then deliver any notices."""
        with self._changing:
            yield self._waiting
        self._deliver_notices()

    def add_entry(self, entry: Entry) -> None:
        with self.adding() as waiting:
            waiting.entries.append(entry)

    def add_memo(self, topic: str, key: str, value: Any) -> None:
        with self.adding() as waiting:
            waiting.memos[topic, key] = value

    def subjects(
        self, ids: Sequence[str], top_up: bool = False, kinds: Sequence[type[Record]] = ()
    ) -> list[Subject]:
        """Return the stored codes with these ids, ready to be measured.

        Their records of the types `kinds` are read at once, which spares a connection.
        """
        held = {key: subject for key in ids if (subject := self._subjects.get(key))}
        waiting = {stored_code.code.id for stored_code, _ in list(self._waiting.records)}
        if self._waiting.entries or waiting.intersection(ids) - held.keys():
            self.commit()
        with reading(self.path, self.patience) as connection:
            for stored_code in stored_codes(connection, list(set(ids) - held.keys()), ENTRY_TABLES):
                key = stored_code.row["id"]
                held[key] = self._subjects[key] = StoredSubject(self, stored_code, top_up)
            for kind in kinds:
                self._load(connection, kind)
        for key in set(ids) - held.keys():
            raise reads.not_stored(key)
        return [held[key] for key in ids]

    def load(self, kind: type[Record]) -> None:
        """Read one type of record for every subject in use.

        Opening the file costs more than reading it, so they are all read together.
        """
        with reading(self.path, self.patience) as connection:
            self._load(connection, kind)

    def _load(self, connection: Connection, kind: type[Record]) -> None:
        lacking = {key: one for key, one in self._subjects.items() if kind not in one.loaded}
        for key, rows in tables.load(connection, kind.tables, list(lacking)).items():
            subject = lacking[key]
            stored, findings = kind.from_rows(subject.code, rows), subject.records.get(kind)
            subject.records[kind] = stored.combined(findings) if findings else stored
            subject.loaded.add(kind)

    def commit(self) -> None:
        """Commit what is waiting now."""
        self._write(self.patience)
        self._deliver_notices()

    def _write(self, patience: float | None) -> float:
        """Commit what is waiting, and return the seconds for which the file was locked."""
        with self._committing:
            if not self._waiting:
                return 0
            with writing(self.path, patience) as connection:
                began = time.monotonic()
                with self._changing:
                    written = self._waiting.copy()
                refusals, removed = written.write(connection)
            with self._changing:
                self._waiting.forget(written)
            self._notices += [f"{key} was removed while it was being measured" for key in removed]
            self._notices += refusals
            return time.monotonic() - began

    def _commit_periodically(self) -> None:
        interval, locked_out = MIN_INTERVAL, False
        while not self._closed.wait(interval):
            try:
                seconds = self._write(BACKGROUND_PATIENCE)
            except LockedError as error:
                if not locked_out:
                    self._notices.append(f"{error.cause}; the work goes on, and its results wait")
                interval, locked_out = MIN_INTERVAL, True
            except Exception as error:
                self._notices.append(error)
                return
            else:
                interval = min(max(MIN_INTERVAL, seconds / COMMIT_SHARE), MAX_INTERVAL)
                locked_out = False

    def _deliver_notices(self) -> None:
        """Show the messages and raise the errors that commits have left for the working thread."""
        while self._notices:
            if isinstance(item := self._notices.popleft(), Exception):
                raise item
            say(item)
