"""The client, and a study on it."""

import os
from collections.abc import Callable, Iterable, Mapping
from contextlib import closing, suppress
from datetime import datetime
from pathlib import Path
from typing import Any, SupportsFloat

from nextmeasure_client._answers import (
    Advice,
    Best,
    Json,
    Recommendation,
    TradeOff,
    advice_from,
    recommendation_from,
    trade_off_from,
)
from nextmeasure_client._errors import NextmeasureError, UnsentResult
from nextmeasure_client._http import Connection, is_refusal, log, new_key
from nextmeasure_client._insight import (
    Diagnostics,
    FactorEffect,
    Prediction,
    diagnostics_from,
    effect_from,
    prediction_from,
)
from nextmeasure_client._outbox import Outbox
from nextmeasure_client._progress import Progress
from nextmeasure_client._readings import Above, Below, Failed
from nextmeasure_client._requests import Target, Targets, about, checked_key, given, named, query, segment
from nextmeasure_client._values import add_result, result_in, whole

Value = SupportsFloat | Iterable[SupportsFloat] | Failed | Below | Above | Mapping[str, Any]

_ONE_QUANTITY = "It has labels, or rows and columns. Pick the results out of it, as in frame['yield']."


class Client:
    """A connection to the service. `api_key` is its key or a study's token; NEXTMEASURE_API_KEY by default.

    A request that gets no answer within `timeout` seconds, or finds the service busy, is repeated for
    `retry_seconds`. A repeat never counts twice.
    """

    def __init__(
        self,
        url: str = "http://127.0.0.1:8000",
        *,
        api_key: str | None = None,
        timeout: float = 300,
        retry_seconds: float = 60,
    ) -> None:
        key = api_key or os.environ.get("NEXTMEASURE_API_KEY")
        self._connection = Connection(url, key, timeout, retry_seconds)

    def create(self, **definition: Any) -> "Study":
        """A new study. The arguments are the fields of POST /v1/studies."""
        return Study(self._connection, self._connection.post("/v1/studies", definition)["id"])

    def create_from_table(self, table: str | os.PathLike[str] | bytes, **settings: Any) -> "Study":
        """A new study from a spreadsheet's path or content. What was guessed in reading it is logged.

        `settings` are the rest of the definition and the table's options, such as `space` and `record`.
        """
        content = table if isinstance(table, bytes) else Path(table).read_bytes()
        answer = self._connection.post_file("/v1/studies/from-table", content, settings)
        for warning in answer["warnings"]:
            log.warning("%s", warning["message"])
        return Study(self._connection, answer["id"])

    def open(self, study_id: str) -> "Study":
        """A study that exists."""
        study = Study(self._connection, study_id)
        study.advice()
        return study

    def close(self) -> None:
        self._connection.close()

    def __enter__(self) -> "Client":
        return self

    def __exit__(self, *error: object) -> None:
        self.close()


class Study:
    """Made by `Client.create` and `Client.open`. It holds no state but its `id`."""

    def __init__(self, connection: Connection, study_id: str) -> None:
        self.id = study_id
        self._connection = connection
        self._path = f"/v1/studies/{segment(study_id)}"

    def __repr__(self) -> str:
        return f"Study(id={self.id!r})"

    def advice(self) -> Advice:
        """How the study stands."""
        return advice_from(self._connection.get(f"{self._path}/recommendation"))

    def ask(self) -> Recommendation | None:
        """What to measure next; None once the study stops. It reserves nothing."""
        return self.advice().recommendation

    def best(self) -> Best | None:
        """What to implement now; None while nothing is known."""
        return self.advice().best

    def front(self) -> list[TradeOff]:
        """With several goals: the trade-offs that nothing else is believed to beat."""
        return [trade_off_from(item) for item in self._connection.get(f"{self._path}/front")["items"]]

    def predictions(self, targets: Targets, *, outcome: str | None = None) -> list[Prediction]:
        """What is believed of these targets, measured or not. It changes nothing."""
        path = f"{self._path}/predictions{query(outcome=outcome)}"
        return list(map(prediction_from, self._connection.post(path, {"targets": named(targets)})["items"]))

    def factor_effects(self, *, outcome: str | None = None) -> list[FactorEffect]:
        """Which factors and levels matter; for items, the gain from including one."""
        answer = self._connection.get(f"{self._path}/effects{query(outcome=outcome)}")
        return list(map(effect_from, answer["factors"]))

    def diagnostics(self, *, outcome: str | None = None) -> Diagnostics:
        """How well each reading is predicted from all the others, and which are suspect."""
        points, cursor = [], None
        while True:
            page = self._connection.get(f"{self._path}/diagnostics{query(outcome=outcome, cursor=cursor)}")
            points += page["points"]
            if (cursor := page.get("next_cursor")) is None:
                return diagnostics_from(page | {"points": points})

    def tell(
        self,
        target: Recommendation | Target,
        value: Value | None = None,
        *,
        idempotency_key: str | None = None,
        **fields: Any,
    ) -> Advice:
        """Records a value, a list of replicates, a dict of outcomes, `Failed()`, `Below(x)` or `Above(x)`.

        `fields` adds others, such as `noise_sd`, `historic`, `block`, or the id of one that it `replaces`.
        The same call with the same `idempotency_key` counts once. An error carries the key that was used.
        """
        key = new_key() if idempotency_key is None else checked_key(idempotency_key)
        # A correction keeps its reservation unless it is sent a null.
        observation = given(about(target)) if fields.get("replaces") else about(target)
        add_result(observation, value)
        for name in fields.keys() & {"values", "outcomes"}:
            fields[name] = whole(fields[name], [])
        if "metadata" in observation and isinstance(notes := fields.get("metadata") or {}, Mapping):
            fields["metadata"] = {**observation["metadata"], **notes}
        try:
            return self._record(observation | fields, key)
        except NextmeasureError as error:
            error.idempotency_key = key
            if error.may_be_stored:
                _append(error, f"It may have been stored. Tell it again only with idempotency_key={key!r}.")
            raise

    def retract(self, observation_id: str) -> Advice:
        """Takes back a value, by one of the `observation_ids` that `tell` returned."""
        return advice_from(self._connection.delete(f"{self._path}/observations/{segment(observation_id)}"))

    def reserve(
        self,
        count: int = 1,
        *,
        worker: str | None = None,
        lease_seconds: float | None = None,
        where: Mapping[str, Any] | None = None,
        same: str | Iterable[str] | None = None,
        max_repeats: int | None = None,
        targets: Targets | None = None,
    ) -> list[Recommendation]:
        """Claims measurements, so that other workers get others. Fewer come back if the study stops.

        The service chooses `count` of them: among those that match `where`, with one level of each
        factor in `same`, and none more than `max_repeats` times. Or name them in `targets`.
        """
        body = {
            "count": None if targets is not None and count == 1 else count,
            "worker": worker,
            "lease_seconds": lease_seconds,
            "where": where,
            "same": [same] if isinstance(same, str) else same,
            "max_repeats": max_repeats,
            "targets": None if targets is None else named(targets),
        }
        answer = self._connection.post(f"{self._path}/reservations", given(body))
        return [recommendation_from(reservation) for reservation in answer["reservations"]]

    def release(self, reservation: Recommendation | str) -> None:
        """Gives up a reservation, and frees its budget."""
        reservation_id = reservation if isinstance(reservation, str) else reservation.reservation_id
        if reservation_id is None:
            raise ValueError("This recommendation is not reserved. Release one that `reserve` returned.")
        self._connection.delete(f"{self._path}/reservations/{segment(reservation_id)}")

    def change(self, **settings: Any) -> Advice:
        """Changes settings, such as `budget`, `goal`, `noise_sd` or `constraints`. None clears one."""
        return advice_from(self._connection.patch(self._path, settings))

    def add_targets(self, **fields: Any) -> Advice:
        """Adds entries, levels, a wider range, or a factor with `was`: the fields of POST .../targets."""
        return advice_from(self._connection.post(f"{self._path}/targets", fields))

    def retire(
        self,
        targets: Targets | None = None,
        *,
        where: Mapping[str, Any] | None = None,
    ) -> Advice:
        """Withdraws these targets, or all that match `where`. Their results still count."""
        return self._set_aside("retire", targets, where)

    def restore(
        self,
        targets: Targets | None = None,
        *,
        where: Mapping[str, Any] | None = None,
    ) -> Advice:
        """Undoes `retire`."""
        return self._set_aside("restore", targets, where)

    def _set_aside(self, action: str, targets: Targets | None, where: Mapping[str, Any] | None) -> Advice:
        body = given({"targets": None if targets is None else named(targets), "where": where})
        return advice_from(self._connection.post(f"{self._path}/targets/{action}", body))

    def run(
        self,
        measure: Callable[[Recommendation], Value],
        *,
        steps: int | None = None,
        worker: str | None = None,
        lease_seconds: float | None = None,
        where: Mapping[str, Any] | None = None,
        block: str | int | None = None,
        progress: bool = True,
        outbox: str | os.PathLike[str] = "~/.nextmeasure/outbox",
    ) -> Advice:
        """Reserves, measures and records until the study stops, or for `steps` measurements.

        Each value is written under `outbox` before it is sent. If it cannot be sent, `UnsentResult` is
        raised, and the next run of this study sends it first. If `measure` raises, its claim is released.
        With `where`, it measures only targets that match. Every result is recorded in `block`.
        """
        # Path.expanduser raises where there is no home folder.
        box = Outbox(Path(os.path.expanduser(outbox), segment(self.id)).absolute())  # noqa: PTH111
        for path, observation in box.waiting():
            self._deliver(box, path.stem, observation, path)
        done, advice, told = 0, self.advice(), set[str]()
        with closing(Progress(steps, shown=progress)) as bar:
            bar.show(done, advice)
            while steps is None or done < steps:
                reserved = self.reserve(worker=worker, lease_seconds=lease_seconds, where=where)
                if not reserved:
                    return self.advice()
                advice = self._measure(measure, reserved[0], box, block)
                done += 1
                for warning in sorted(set(advice.warnings) - told):
                    bar.close()
                    log.warning("%s", warning)
                told.update(advice.warnings)
                bar.show(done, advice)
        return advice

    def _measure(
        self,
        measure: Callable[[Recommendation], Value],
        trial: Recommendation,
        box: Outbox,
        block: str | int | None,
    ) -> Advice:
        observation, key = about(trial) | ({} if block is None else {"block": str(block)}), new_key()
        try:
            add_result(observation, measure(trial))
        except BaseException:
            # Only a person can say whether the readings before a failure are sound.
            if observation.get("values") and box.keep(key, observation):
                log.warning("They are kept in %s.", box.set_aside(key))
            self._try_to_release(trial.reservation_id)
            raise
        # Sent late, it must still carry the time at which it was measured.
        observation["observed_at"] = datetime.now().astimezone().isoformat()
        return self._deliver(box, key, observation, box.keep(key, observation))

    def _deliver(self, box: Outbox, key: str, observation: Json, path: Path | None) -> Advice:
        try:
            advice = self._record(observation, key)
        except NextmeasureError as error:
            if is_refusal(error):
                path = box.set_aside(key)
                self._try_to_release(observation.get("reservation_id"))
            raise _unsent(error, observation["target"], path) from None
        box.drop(key)
        return advice

    def _record(self, observation: Json, key: str) -> Advice:
        try:
            return advice_from(self._connection.post(f"{self._path}/observations", observation, key))
        except NextmeasureError as error:
            error.value = result_in(observation)
            sent = observation.get("values", observation.get("value"))
            is_shaped = any(
                isinstance(one, dict | list) for one in (sent if isinstance(sent, list) else [sent])
            )
            if error.status == 422 and (is_shaped or any(one["field"] == "outcomes" for one in error.errors)):
                _append(error, _ONE_QUANTITY)
            raise

    def _try_to_release(self, reservation_id: str | None) -> None:
        """Another error is on its way to the user, and the lease runs out by itself."""
        if reservation_id:
            with suppress(NextmeasureError):
                self.release(reservation_id)


def _append(error: NextmeasureError, sentence: str) -> None:
    error.args = (f"{error}\n{sentence}",)


def _unsent(error: NextmeasureError, target: str | list[str], path: Path | None) -> UnsentResult:
    if path:
        fate = "Correct it, and record it with `tell`." if is_refusal(error) else "The next run sends it."
        kept = f"is kept in {path}. {fate}"
    elif error.may_be_stored:
        kept = "could not be kept on disk. It may have been stored: look at the study before you `tell` it."
    else:
        kept = "could not be kept on disk. Record it with `tell`."
    message = f"{error}\nThe result {error.value!r} for {target!r} {kept}"
    unsent = UnsentResult(message, error.code, error.status, error.errors)
    unsent.target, unsent.value, unsent.path = target, error.value, path
    unsent.may_be_stored = error.may_be_stored
    return unsent
