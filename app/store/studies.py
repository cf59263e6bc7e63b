"""Queries for a study's own row, its entries (alternatives, edges or items) and its retired targets."""

import secrets
from collections.abc import Collection
from datetime import datetime
from typing import Any, NamedTuple

from sqlalchemy import Text, bindparam, delete, func, insert, select, update

from app.store import tables
from app.store.database import Transaction

_studies, _entries, _retired = tables.studies, tables.entries, tables.retired

_STAMP_LENGTH = 10
_STAMPS_KEPT = 32


class StudyRow(NamedTuple):
    id: str
    created_at: datetime
    settings: str
    target_count: int
    log_length: int
    revision: int
    entries_revision: int
    retired_revision: int
    reservations_revision: int
    stamps: str = ""
    entries_stamp: str = ""
    retraction_revision: int = 0

    @property
    def stamp(self) -> str:
        """This revision's random id. Its number alone can come again after a restore or a failover."""
        return self.stamps[:_STAMP_LENGTH]

    def follows(self, earlier: "StudyRow") -> bool:
        """Whether `earlier` is this revision, or one of the last few that led to it."""
        start = (self.revision - earlier.revision) * _STAMP_LENGTH
        return start >= 0 and self.stamps[start : start + _STAMP_LENGTH] == earlier.stamp

    def has_entries_of(self, other: "StudyRow") -> bool:
        return (self.entries_revision, self.entries_stamp) == (other.entries_revision, other.entries_stamp)

    def before_advance(self, logged: int) -> "StudyRow":
        """The row as it was before `advance` raised its revision and set aside `logged` places."""
        return self._replace(
            revision=self.revision - 1,
            log_length=self.log_length - logged,
            stamps=self.stamps[_STAMP_LENGTH:],
        )


class EntriesRow(NamedTuple):
    columns: bytes
    nodes: bytes | None
    covariance: bytes | None


# Built once: these two run on every step.
_FIND = select(_studies).where(_studies.c.id == bindparam("study"))
_ADVANCE = (
    update(_studies)
    .where(_studies.c.id == bindparam("study"))
    .values(
        revision=_studies.c.revision + 1,
        log_length=_studies.c.log_length + bindparam("logged"),
        stamps=func.substr(
            bindparam("stamp", type_=Text) + _studies.c.stamps, 1, _STAMPS_KEPT * _STAMP_LENGTH
        ),
    )
    .returning(_studies)
)


def new_stamp() -> str:
    return secrets.token_hex(_STAMP_LENGTH // 2)


def add(transaction: Transaction, row: StudyRow, entries: EntriesRow) -> None:
    transaction.execute(insert(_studies), row._asdict())
    transaction.execute(insert(_entries), {"study_id": row.id, **entries._asdict()})


def find(transaction: Transaction, study_id: str) -> StudyRow | None:
    found = transaction.execute(_FIND, {"study": study_id}).first()
    return None if found is None else StudyRow._make(found)


def advance(transaction: Transaction, study_id: str, logged: int = 0) -> StudyRow | None:
    """Lock the study until the commit, raise its revision, and set aside `logged` places in its log."""
    found = transaction.execute(_ADVANCE, {"study": study_id, "logged": logged, "stamp": new_stamp()}).first()
    return None if found is None else StudyRow._make(found)


def hold(transaction: Transaction, study_id: str) -> bool:
    """Keep the study from being deleted until the commit. False if it is gone."""
    query = select(_studies.c.id).where(_studies.c.id == study_id).with_for_update(read=True, key_share=True)
    return transaction.scalar(query) is not None


def change(transaction: Transaction, row: StudyRow, **changes: Any) -> StudyRow:
    transaction.execute(update(_studies).where(_studies.c.id == row.id).values(**changes))
    return row._replace(**changes)


def remove(transaction: Transaction, study_id: str) -> bool:
    return transaction.execute(delete(_studies).where(_studies.c.id == study_id)).rowcount > 0


def page(
    transaction: Transaction, after: str | None, limit: int, *, newest_first: bool
) -> list[tuple[StudyRow, int]]:
    """Studies by id, which is their order of creation, each with its number of measurements."""
    tallies, key = tables.tallies, _studies.c.id
    measured = select(func.sum(tallies.c.measurements)).where(tallies.c.study_id == key).scalar_subquery()
    query = select(_studies, measured).order_by(key.desc() if newest_first else key).limit(limit)
    if after is not None:
        query = query.where(key < after if newest_first else key > after)
    return [(StudyRow(*found[:-1]), int(found[-1] or 0)) for found in transaction.execute(query)]


def ids_after(transaction: Transaction, after: str, limit: int) -> list[str]:
    key = _studies.c.id
    return list(transaction.scalars(select(key).where(key > after).order_by(key).limit(limit)))


def existing(transaction: Transaction, study_ids: Collection[str]) -> set[str]:
    return set(transaction.scalars(select(_studies.c.id).where(_studies.c.id.in_(study_ids))))


def entries_of(transaction: Transaction, study_id: str) -> EntriesRow:
    query = select(*_entries.c[EntriesRow._fields]).where(_entries.c.study_id == study_id)
    return EntriesRow(*transaction.execute(query).one())


def replace_entries(transaction: Transaction, study_id: str, entries: EntriesRow) -> None:
    transaction.execute(update(_entries).where(_entries.c.study_id == study_id).values(**entries._asdict()))


def retired_of(transaction: Transaction, study_id: str) -> frozenset[int]:
    return frozenset(transaction.scalars(select(_retired.c.place).where(_retired.c.study_id == study_id)))


def change_retired(transaction: Transaction, study_id: str, old: frozenset[int], new: frozenset[int]) -> None:
    if added := new - old:
        transaction.execute(insert(_retired), [{"study_id": study_id, "place": place} for place in added])
    if restored := old - new:
        query = delete(_retired).where(_retired.c.study_id == study_id, _retired.c.place == bindparam("back"))
        transaction.execute(query, [{"back": place} for place in restored])
