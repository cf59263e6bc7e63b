"""Studies and their logs, as a user sees them."""

import math
from concurrent.futures import ThreadPoolExecutor

import pytest
from sqlalchemy import func, select

from app.api.examples import DEFINITIONS
from app.store import tables
from tests.service import StudyOn, advice_in, ok, refused, serving

PLAIN = DEFINITIONS["Independent alternatives"] | {"seed": 1}
FLAT = {"kind": "alternatives", "noise_sd": 1, "alternatives": [{"id": name} for name in ("007", 7, "NA")]}


def _pages(client, path, **parameters):
    items, cursor = [], {}
    while True:
        page = ok(client.get(path, params={"limit": 2, **parameters, **cursor}))
        items += page["items"]
        if page["next_cursor"] is None:
            return items
        cursor = {"cursor": page["next_cursor"]}


def test_one_measurement_updates_the_belief_by_hand(any_api):
    study = StudyOn(any_api, PLAIN)
    answer = study.tell("A", 1.7)
    assert answer["best"] == {"target": "A", "mean": pytest.approx(1.36), "sd": pytest.approx(math.sqrt(0.8))}
    assert (answer["revision"], answer["observation_count"], answer["remaining"]) == (2, 1, 19)
    assert "alternatives" not in study.get()
    assert study.get()["goal"] == "maximize"


def test_minimizing_mirrors_maximizing(api):
    negated = [entry | {"mean": -entry["mean"]} for entry in PLAIN["alternatives"]]
    up, down = StudyOn(api, PLAIN), StudyOn(api, PLAIN | {"goal": "minimize", "alternatives": negated})
    up.tell("B", 0.3)
    down.tell("B", -0.3)
    for high, low in zip(up.beliefs(sort="mean"), down.beliefs(sort="mean"), strict=True):
        assert low == high | {"mean": -high["mean"], "observed_mean": high["observed_mean"] and -0.3}


def test_a_flat_prior_measures_each_once_first(api):
    study = StudyOn(api, FLAT)
    answer, asked = study.created, []
    assert answer["best"] is None
    for value in (1, 2, 3):
        recommendation = answer["recommendation"]
        assert [recommendation[name] for name in ("mean", "sd", "knowledge_gradient")] == [None] * 3
        asked.append(recommendation["target"])
        answer = study.tell(recommendation["target"], value)
    assert sorted(asked) == ["007", "7", "NA"]
    assert answer["best"] == {"target": asked[-1], "mean": 3, "sd": 1}


@pytest.mark.parametrize("seed", range(4))
def test_of_equal_means_the_surer_is_best(api, seed):
    entries = [{"id": sd, "mean": 1, "sd": sd} for sd in (3, 1, 4, 2)]
    report = StudyOn(api, PLAIN | {"alternatives": entries, "seed": seed}).get("best")
    assert [choice["sd"] for choice in (report["best"], *report["runners_up"])] == [1, 2, 3, 4]


def test_the_forms_of_replicates_agree(api):
    listed, averaged = StudyOn(api, PLAIN), StudyOn(api, PLAIN)
    assert len(listed.tell("A", values=[1, 2, 3])["observation_ids"]) == 3
    assert averaged.tell("A", 2, count=3)["observation_count"] == 3
    assert listed.beliefs() == [pytest.approx(belief) for belief in averaged.beliefs()]


def test_with_learned_noise_each_target_keeps_its_own_sd(api):
    study = StudyOn(api, PLAIN | {"noise_sd": None})
    assert [belief["sd"] for belief in study.beliefs()] == [2, 1]


def test_a_small_lead_on_a_large_offset_is_no_tie(api):
    entries = [{"id": "A", "mean": 9192631770, "sd": 0.1}, {"id": "B", "mean": 9192631775, "sd": 0.2}]
    assert StudyOn(api, PLAIN | {"alternatives": entries}).created["best"]["target"] == "B"


def test_only_a_real_change_of_settings_raises_the_revision(api):
    study = StudyOn(api, PLAIN | {"metadata": {"a": 1}})
    assert ok(study.patch(metadata={"a": 1}))["revision"] == 1
    assert ok(study.patch(metadata={"a": True}))["metadata"]["a"] is True


def test_binary_counts(api):
    study = StudyOn(api, DEFINITIONS["Binary outcomes"] | {"goal": "minimize"})
    study.tell("A", values=[True, 0])
    answer = study.tell("A", successes=1, trials=7)
    assert answer["best"]["mean"] == pytest.approx(3 / 11)
    assert [(one["successes"], one["trials"]) for one in study.log()] == [(1, 1), (0, 1), (1, 7)]


def test_features_name_a_target(api):
    study = StudyOn(api, DEFINITIONS["Factors, with no prior"])
    study.tell({"temperature": 40.0, "solvent": "water"}, 3)
    [logged] = study.log()
    assert (logged["target"], logged["features"]) == ("water|40", {"solvent": "water", "temperature": 40})


def test_an_undirected_edge_answers_to_both_directions(api):
    study = StudyOn(api, DEFINITIONS["Graph"] | {"directed": False})
    best = study.tell("pass->depot", 2, noise_sd=0)["best"]
    assert best == {
        "edges": ["depot->pass", "pass->site"],
        "nodes": ["depot", "pass", "site"],
        "mean": 11,
        "sd": 3,
    }


def test_observations_past_the_budget_count_and_a_larger_budget_goes_on(workers):
    study = StudyOn(workers[0], PLAIN | {"budget": 1})
    answer = study.tell("A", values=[1, 2])
    assert (answer["stop"]["reason"], answer["remaining"], answer["observation_count"]) == (
        "budget_spent",
        0,
        2,
    )
    changed = ok(study.on(workers[1]).patch(budget=5, policy={"name": "mckg", "samples": 5}, name="n"))
    assert (changed["remaining"], changed["recommendation"]["policy"], changed["revision"]) == (3, "mckg", 3)
    assert study.get() == changed
    assert ok(study.patch(budget=None, policy=None))["policy"] == "auto"
    refused(study.patch(kind="graph"), 422, "kind")
    refused(study.patch(policy="nothing", name="lost"), 422, "policy")
    assert (study.get()["name"], study.get()["revision"]) == ("n", 4)


def test_the_log_keeps_what_was_posted(any_api):
    study = StudyOn(any_api, PLAIN)
    more = {"noise_sd": 0.25, "metadata": {"z": "\0'\"", "a": [1.5]}}
    study.tell("A", 0.1 + 0.2, observed_at="2026-03-14T11:30:00.25+02:00", **more)
    [logged] = study.log()
    assert logged == logged | more | {"value": 0.1 + 0.2, "observed_at": "2026-03-14T09:30:00.250000Z"}


def test_lists_page_through_everything_once(database_url):
    with serving(database_url) as client:
        studies = [StudyOn(client, FLAT | {"name": str(index)}) for index in range(5)]
        study = studies[0]
        ids = study.tell("7", values=[1, 2, 3, 4])["observation_ids"]
        reserved = [one["id"] for one in study.reserve(3)["reservations"]]
        summaries = _pages(client, "/v1/studies")
        assert [(one["id"], one["observation_count"]) for one in summaries] == [
            (each.id, 4 * (each is study)) for each in studies
        ]
        assert _pages(client, "/v1/studies", order="newest") == summaries[::-1]
        assert [one["id"] for one in _pages(client, f"{study.path}/observations")] == ids
        assert [one["id"] for one in _pages(client, f"{study.path}/reservations")] == reserved
        assert [one["target"] for one in _pages(client, f"{study.path}/beliefs", sort="count")] == [
            "7",
            "007",
            "NA",
        ]
        assert _pages(client, "/v1/policies") == ok(client.get("/v1/policies"))["items"]


def test_concurrent_posts_all_count(workers):
    study = StudyOn(workers[0], FLAT)
    with ThreadPoolExecutor(8) as pool:
        answers = list(pool.map(lambda value: study.on(workers[value % 2]).tell("7", value), range(40)))
    assert sorted(answer["revision"] for answer in answers) == list(range(2, 42))
    assert study.beliefs()[1] == study.beliefs()[1] | {"count": 40, "mean": pytest.approx(19.5)}


def test_a_deleted_study_leaves_nothing_behind(database_url, tmp_path):
    with serving(database_url) as client, serving(database_url) as other, serving(database_url) as idle:
        study = StudyOn(client, PLAIN | {"name": "secret-compound"})
        ok(study.post("observations", {"target": "A", "value": 1}, key="k"))
        study.reserve()
        ok(study.post("tokens", {"role": "read"}))
        ok(study.post("targets/retire", {"targets": ["B"]}))
        assert study.on(other).advice() == study.on(idle).advice()

        ok(client.delete(study.path), 204)

        refused(study.on(other).post("observations", {"target": "A", "value": 1}, key="k"), 404)
        idle.app.state.service.forget_deleted()
        assert [each.app.state.service.cache.nbytes for each in (client, other, idle)] == [0, 0, 0]
        with client.app.state.service.database.read() as transaction:
            for table in tables.metadata.sorted_tables:
                assert transaction.scalar(select(func.count()).select_from(table)) == 0, table
        assert not any(b"secret-compound" in file.read_bytes() for file in tmp_path.iterdir())


@pytest.mark.parametrize("cache_mb", [0, 1])
def test_the_cache_is_bounded_and_safe_to_lose(api, tmp_path, cache_mb):
    definition = PLAIN | {"alternatives": [{"id": i, "mean": i % 7, "sd": 1 + i % 3} for i in range(1000)]}
    expected = advice_in(StudyOn(api, definition).tell("5", 4))
    with serving(f"sqlite:///{tmp_path}/small.db", cache_mb=cache_mb) as client:
        studies = [StudyOn(client, definition) for _ in range(8)]
        assert all(advice_in(study.tell("5", 4)) == expected for study in studies)
        cache = client.app.state.service.cache
        assert cache.nbytes <= cache_mb * 2**20
        assert len(cache.study_ids()) < 8


@pytest.mark.parametrize(
    ("definition", "usual"),
    [(PLAIN, []), (FLAT, [("007", 1.5), ("NA", 2.5)]), (FLAT | {"noise_sd": None}, [("7", 1), ("7", 2)])],
)
def test_a_wild_value_is_stored_with_the_way_to_retract_it(api, definition, usual):
    study = StudyOn(api, definition)
    for target, value in usual:
        assert "wild_value" not in [warning["code"] for warning in study.tell(target, value)["warnings"]]
    answer = study.tell(study.beliefs()[1]["target"], 9.5e17)
    [message] = [warning["message"] for warning in answer["warnings"] if warning["code"] == "wild_value"]
    assert "9.5e+17" in message
    assert answer["observation_count"] == len(usual) + 1
    path = message.rpartition("DELETE ")[2]
    retracted = ok(api.delete(path), 200)
    assert retracted["observation_count"] == len(usual)
    assert ok(api.delete(path), 200) == retracted


def test_a_calibrated_prior_makes_a_study(api):
    rough = [
        {"id": name, "estimate": 10 * i, "values": [11 * i + 4, 11 * i + 6]} for i, name in enumerate("ABC")
    ]
    prior = ok(
        api.post("/v1/priors/calibration", json={"alternatives": [*rough, {"id": "D", "estimate": 50}]})
    )
    assert (prior["bias"], prior["noise_sd"]) == pytest.approx((6, math.sqrt(2)))
    study = StudyOn(
        api, {"kind": "alternatives", "alternatives": prior["alternatives"], "noise_sd": prior["noise_sd"]}
    )
    assert study.created["best"]["mean"] == pytest.approx(56)
