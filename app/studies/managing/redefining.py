"""Giving a study a new definition midway, with every result, reservation and retired target carried over."""

from collections.abc import Callable, Collection
from dataclasses import dataclass, replace

from app.engine.evidence.tallies import Contradiction, Tallies
from app.errors import Conflict, shown
from app.schemas.settings import StudySettings
from app.store import log, reservations, studies
from app.store.studies import EntriesRow
from app.studies.core.ids import now
from app.studies.core.logs import with_log
from app.studies.core.readings import check_exact
from app.studies.core.service import Change
from app.studies.core.state import State, Steering
from app.studies.definition.forms import Form, form_of
from app.studies.definition.listing import Listing
from app.studies.definition.outcomes import definitions_of
from app.studies.definition.rules import check_together
from app.studies.managing.changing_outcomes import check_results_fit, name_values
from app.studies.managing.recounts import tallies_from_log

OF_OUTCOMES = ("goal", "match", "noise_sd", "bounds", "scale", "outcomes")


@dataclass(frozen=True)
class Redefinition:
    """It is made before the study is locked, since a large form takes a while to build."""

    form: Form
    retired: frozenset[int]
    # None if the listing is the one that is stored.
    entries: EntriesRow | None

    @classmethod
    def of(
        cls,
        state: State,
        settings: StudySettings,
        listing: Listing,
        retired: Callable[[Form], frozenset[int]] | None = None,
    ) -> "Redefinition":
        check_together(settings, listing)
        form = form_of(settings, listing)
        entries = None if listing is state.form.listing else listing.to_row()
        return cls(form, state.basis.retired if retired is None else retired(form), entries)

    def apply(self, change: Change, settings: StudySettings) -> None:
        """`settings` may differ from those that the form was built from in what only steers advice."""
        before, form, transaction = change.state, self.form, change.transaction
        change.state = replace(before, steering=Steering.of(settings, form))
        change.learn(form=form, retired=self.retired)
        if self.entries is not None:
            studies.replace_entries(transaction, before.id, self.entries)
        if self.retired != before.basis.retired:
            studies.change_retired(transaction, before.id, before.basis.retired, self.retired)
            change.mark("retired")
        change.write(target_count=form.target_count, settings=settings.model_dump_json())
        change.mark("entries")
        # A tally holds its readings with the goal's sign and the stated noise, which a result off the list
        # takes from its nearest entry.
        is_other_tally = differ(settings, before.settings, OF_OUTCOMES)
        if settings.outcomes and not before.settings.outcomes:
            name_values(change, form.outcomes[0].name)
        if self.entries is not None and form.factors is not None:
            is_other_tally |= _rename_targets(change, before.form) or "noise_sd" in form.listing.numbers
        if is_other_tally:
            _count_again(change, is_new_noise=_noises(settings) != _noises(before.settings))
        else:
            change.learn(tallies=with_log(transaction, before.id, form, before.tallies, after=None))


def differ(settings: StudySettings, others: StudySettings, names: Collection[str]) -> bool:
    """Compared as text, since the order of the outcomes has a meaning."""
    return settings.model_dump_json(include=set(names)) != others.model_dump_json(include=set(names))


def _noises(settings: StudySettings) -> dict[str, float | None]:
    return {name: one.noise_sd for name, one in definitions_of(settings).items()}


def is_stale(known: State, current: State) -> bool:
    """Whether a redefinition that was made from `known` must be made again."""
    return not current.row.has_entries_of(known.row) or current.basis.retired != known.basis.retired


def _rename_targets(change: Change, earlier: Form) -> bool:
    """Store each target as the new form does. False if that changes none."""
    transaction, study_id, form = change.transaction, change.state.id, change.state.form
    logged, reserved = log.targets(transaction, study_id), reservations.targets(transaction, study_id)
    texts = {text for text in {*logged.values(), *reserved.values()} if earlier.has(text)}
    renamed = {text: form.text(form.carried(earlier, earlier.from_text(text))) for text in sorted(texts)}
    renamed = {old: new for old, new in renamed.items() if new != old}
    if not renamed:
        return False
    log.retarget(transaction, study_id, {key: renamed[old] for key, old in logged.items() if old in renamed})
    moved = {key: renamed[old] for key, old in reserved.items() if old in renamed}
    reservations.retarget(transaction, study_id, moved)
    change.state = replace(change.state, reservations=reservations.open_at(transaction, study_id, now()))
    change.mark("reservations")
    return True


def _count_again(change: Change, *, is_new_noise: bool) -> None:
    state, form = change.state, change.state.form
    try:
        by_text = tallies_from_log(change.transaction, state, exact_must_agree=is_new_noise)
        tallies = Tallies().updated({form.from_text(text): tally for text, tally in by_text.items()})
        tallies = with_log(change.transaction, state.id, form, tallies, after=0)
        if tallies.log is not None:
            check_results_fit(form, tallies.log)
        if is_new_noise and (tallies.column("exact_count").any() or tallies.unsummed):
            check_exact(form, tallies)
    except Contradiction as contradiction:
        which = "" if contradiction.target is None else f" of {shown(form.name(contradiction.target))}"
        message = (
            f"0 would make the stored readings exact, and one{which} differs from the "
            f"{form.sign * contradiction.expected + 0.0:.12g} that the others or the prior give. "
            "Retract the wrong one, or give a noise_sd above 0."
        )
        field = f"outcomes.{contradiction.outcome}.noise_sd" if contradiction.outcome else "noise_sd"
        raise Conflict.at(field, message, code="contradictory_readings") from None
    log.replace_tallies(change.transaction, state.id, state.row.revision, by_text)
    change.learn(tallies=tallies)
