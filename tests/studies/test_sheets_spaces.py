"""A table of past results becomes a study that looks beyond them."""

import pytest

from app.store import log
from tests.service import StudyOn, advice_in, ok, refused
from tests.studies.test_sheets import ROADS, codes, download, post, study_from, upload

PAST = """\
Run,Ligand,Temp (°C),Conc (M),Stirred,Yield,Notes
1,XPhos,40,0.001,TRUE,31,
2,XPhos,60,0.01,FALSE,48,cloudy
3,XPhos,80,0.1,TRUE,66,
4,PPh3,40,0.01,TRUE,12,
5,PPh3,60,0.1,FALSE,25,
6,PPh3,100,0.001,FALSE,30,
7,dppf,40,0.1,FALSE,24,
8,dppf,80,0.001,TRUE,42,
9,dppf,100,0.01,TRUE,55,
10,XPhos,100,0.001,FALSE,57,
11,PPh3,80,0.01,FALSE,29,
12,dppf,60,0.01,TRUE,37,
"""
BLENDS = "a,b,c,cure,strength\n1,0,0,20,3\n0,1,0,35,5\n0,0,1,50,4\n0.5,0.5,0,20,7\n0.2,0.3,0.5,42.5,8\n"


def previewed(api, data, **settings):
    return ok(upload(api, data, "/preview", **settings))


def test_past_results_alone_are_the_targets_and_a_warning_says_how_to_get_more(api):
    made = ok(upload(api, PAST), 201)
    [warning] = [one["message"] for one in made["warnings"] if one["code"] == "only_listed"]
    assert (made["target_count"], made["observation_count"]) == (12, 0)
    assert "12 of the 72" in warning and "space" in warning and "record" in warning
    half = "solvent,temp,yield\nwater,60,1\noil,80,2\n"
    assert "only_listed" not in codes(ok(upload(api, half), 201))
    without_results = "solvent,temp\nwater,60\noil,80\nacid,90\n"
    assert "only_listed" not in codes(ok(upload(api, without_results), 201))


@pytest.mark.parametrize(("space", "size"), [("combinations", 72), ("ranges", 0)])
def test_past_results_lead_to_new_conditions_and_spend_no_budget(workers, space, size):
    made = ok(upload(workers[0], PAST, space=space, record=True, budget=6, seed=1), 201)
    assert (made["target_count"], made["observation_count"], made["remaining"]) == (size, 12, 6)
    assert not {"only_listed", "results_not_recorded", "outside_space", "off_grid"} & set(codes(made))
    study = StudyOn(workers[1], study_id=made["id"])
    entries = study.log()
    assert all(one["historic"] for one in entries)
    assert (entries[1]["target"], entries[1]["value"]) == ("XPhos|60|0.01|false", 48)
    assert entries[1]["metadata"] == {"Notes": "cloudy"}
    assert study.advice()["recommendation"] == made["recommendation"]
    assert made["recommendation"]["target"] not in {one["target"] for one in entries}
    assert made["recommendation"]["features"]["Ligand"] != "PPh3"
    assert study.get("best")["probability_best"] < 0.9
    assert ok(study.delete(f"observations/{entries[0]['id']}"))["observation_count"] == 11
    assert study.tell(made["recommendation"]["target"], 70)["remaining"] == 5


def test_recording_is_the_same_as_posting_the_table_as_historic(api):
    at_once = study_from(api, PAST, space="ranges", record=True, seed=3, budget=4)
    later = study_from(api, PAST, space="ranges", seed=3, budget=4)
    ok(post(later, PAST, historic=True), 201)
    copy = ok(api.post("/v1/studies/import", json=at_once.get("export")), 201)
    assert at_once.advice() == later.advice() == advice_in(copy)


def test_the_preview_shows_the_ranges_and_the_settings_correct_them(api):
    preview = previewed(api, PAST, space="ranges", record=True)
    assert (preview["errors"], preview["target_count"], preview["result_count"]) == ([], 0, 12)
    assert preview["factors"] == {
        "Ligand": ["XPhos", "PPh3", "dppf"],
        "Temp (°C)": {"min": 40, "max": 100},
        "Conc (M)": {"min": 0.001, "max": 0.1, "scale": "log"},
        "Stirred": [True, False],
    }
    stated = {"Temp (°C)": {"min": 60, "max": 140, "step": 20}, "Ligand": ["XPhos", "dppf", "SPhos"]}
    rules = [{"forbid": {"Ligand": "SPhos", "Stirred": False}}]
    settings = {"space": "combinations", "record": True, "factors": stated, "constraints": rules}
    made = ok(upload(api, PAST, **settings), 201)
    assert made["target_count"] == previewed(api, PAST, **settings)["target_count"] == 5 * 5 * 3
    assert (made["observation_count"], "outside_space" in codes(made)) == (12, True)


def test_with_record_the_last_column_is_the_result_if_nothing_else_is(api):
    table = "loop,push,area\n0.058,108.7,12.5\n0.031,112.8,174.6\n0.034,81.1,30.2\n"
    preview = previewed(api, table, space="ranges", record=True)
    assert (list(preview["factors"]), preview["result_count"]) == (["loop", "push"], 3)
    assert "assumed_result" in codes(preview)
    assert "doubtful_features" in codes(previewed(api, table, space="ranges"))


def test_whole_numbers_stay_whole_unless_they_are_a_measure(api):
    table = "layers,mass (g),on,fixed,score\n2,10,0,5,1\n7,30,1,5,2\n4,15,1,5,4\n"
    assert previewed(api, table, space="ranges")["factors"] == {
        "layers": {"min": 2, "max": 7, "step": 1},
        "mass (g)": {"min": 10, "max": 30},
        "on": [0, 1],
        "fixed": [5],
    }


def test_parts_of_a_whole_stay_one(api):
    made = ok(upload(api, BLENDS, space="ranges", record=True, value_column="strength", seed=2), 201)
    assert made["constraints"] == [{"sum": ["a", "b", "c"], "equals": 1}]
    assert "assumed_mixture" in codes(made)
    for one in StudyOn(api, study_id=made["id"]).reserve(3)["reservations"]:
        assert sum(one["features"][part] for part in "abc") == pytest.approx(1, abs=1e-12)
    free = previewed(api, BLENDS, space="ranges", value_column="strength", constraints=[])
    assert "constraints" not in free and "assumed_mixture" not in codes(free)


@pytest.mark.parametrize(
    ("own", "is_added"),
    [
        ({"sum": {"a": 1, "b": 3, "c": 2}, "max": 2.5}, True),
        ({"sum": ["a", "b", "c", "cure"], "max": 45}, True),
        ({"sum": ["a", "b", "c"], "max": 1}, False),
        ({"sum": ["a", "b", "c", "d"], "equals": 1}, False),
    ],
)
def test_only_a_total_of_the_parts_replaces_the_sum_that_a_table_shows(api, own, is_added):
    settings = {"value_column": "strength", "constraints": [own], "factors": {"d": [0, 0.1]}}
    found = previewed(api, BLENDS, space="ranges", **settings)["constraints"]
    assert found == [own, *[{"sum": ["a", "b", "c"], "equals": 1}] * is_added]


def test_a_logger_s_digits_are_rounded_outwards_and_ids_of_runs_keep_no_replicates_apart(api):
    rows = ["r1,81.858357387568,0.04407,4", "r2,99.1234567,0.2,5", "r3,90,0.3,7", "r4,90,0.3,8"]
    preview = previewed(api, "\n".join(["id,temp,conc,yield", *rows]), space="ranges", record=True)
    assert preview["factors"] == {"temp": {"min": 81.85, "max": 99.13}, "conc": {"min": 0.04407, "max": 0.3}}
    assert not {"outside_space", "possible_replicates"} & set(codes(preview))


@pytest.mark.parametrize(
    ("rows", "total"),
    [
        (["33.3,33.3,33.3", "50,25,25", "10,80,10", "0,0,100"], 100),
        (["1,2,3", "2,2,2", "4,1,1", "0,5,1", "3,0,3", "1,1,4"], 6),
        (["1,2,3", "2,2,2", "4,1,1"], None),
        (["50,25,25", "10,80,10", "0,0,100", "30,30,30"], None),
    ],
)
def test_a_sum_is_kept_only_where_it_is_no_accident(api, rows, total):
    table = "a,b,c,yield\n" + "".join(f"{row},{index}\n" for index, row in enumerate(rows))
    preview = previewed(api, table, space="ranges", record=True)
    assert not preview["errors"] and "outside_space" not in codes(preview)
    assert preview.get("constraints") == (total and [{"sum": ["a", "b", "c"], "equals": total}])


def test_a_column_of_levels_for_each_factor_may_be_too_many_to_list(api):
    rows = [[f"dose {factor}" for factor in range(7)]]
    rows += [
        ["" if level > 7 and not factor else f"{level * 1.5}" for factor in range(7)] for level in range(10)
    ]
    table = "\n".join(map(",".join, rows))
    assert previewed(api, table)["target_count"] == 0
    study = study_from(api, table, budget=3)
    factors = study.get("export")["definition"]["factors"]
    assert [len(levels) for levels in factors.values()] == [8, *[10] * 6]
    assert study.tell(study.advice()["recommendation"]["target"], 1)["remaining"] == 2
    assert previewed(api, table, space="ranges")["factors"]["dose 0"] == {"min": 0, "max": 10.5}


@pytest.mark.parametrize(
    ("table", "settings", "count"),
    [
        ("id,rep1,rep2\nA,1,2\nB,3,\n", {}, 3),
        ("id,mean,sd,value\nA,0,9,1\nB,0,9,\n", {"noise_sd": 1}, 1),
        ("id,successes,trials\nA,1,4\nB,3,4\n", {"outcome": "binary"}, 8),
        ("from,to,mean,sd,value\na,b,1,1,2\nb,c,1,1,3\n", {"source": "a", "destination": "c"}, 2),
        ("items,value\nA + B,1\nB + C,2\n", {"size": 2}, 2),
        ("id,temp,yield\nA,1,5 ± 1\nB,2,7 ± 1\n", {}, 2),
        (",1,2,3\nA,1.5,2,3\nB,4,5,6\n", {"layout": "plate"}, 6),
    ],
)
def test_every_kind_of_table_records_its_results(api, table, settings, count):
    made = ok(upload(api, table, record=True, budget=5, **settings), 201)
    assert (made["observation_count"], made["remaining"]) == (count, 5)


def test_a_log_starts_a_wider_study(api):
    first = study_from(api, PAST, space="combinations", record=True, seed=1)
    [trial] = first.reserve()["reservations"]
    first.tell(trial["target"], 60, reservation_id=trial["id"])
    ok(first.delete(f"observations/{first.log()[0]['id']}"))
    second = study_from(api, download(first, "observations"), space="ranges", record=True)
    kept = [[(one["features"], one["value"]) for one in study.log()] for study in (first, second)]
    assert kept[1] == kept[0][1:]


@pytest.mark.parametrize(
    ("table", "settings", "field", "word"),
    [
        (PAST.replace(",48,", ",n.d.,"), {"space": "ranges", "record": True}, "row 3", "'n.d.'"),
        (PAST, {"space": "range"}, "space", "ranges"),
        (PAST, {"historic": True}, "historic", "record"),
        (PAST, {"factors": {"Ligand": ["XPhos"]}}, "factors", "space"),
        (PAST, {"space": "ranges", "factors": {"Stirred": {"min": 2, "max": 1}}}, "factors.Stirred", "above"),
        (PAST, {"space": "ranges", "factors": {"base": [1, 2]}, "record": True}, "row 1", "'base'"),
        (PAST, {"space": "ranges", "factors": [1]}, "factors", "object"),
        (PAST, {"space": "ranges", "constraints": 5}, "constraints", "list"),
        ("solvent,temp\nwater,60\noil,80\n", {"record": True}, "record", "value_column"),
        ("temp,yield,score\n1,2,3\n2,4,1\n", {"record": True}, "row 1", "value_column"),
        ("temp,mean,sd\n1,2,3\n2,4,1\n", {"space": "ranges"}, "space", "row by row"),
        (ROADS, {"space": "ranges", "source": "a", "destination": "c"}, "space", "graph"),
    ],
)
def test_a_refusal_names_its_cause_and_leaves_no_study(api, table, settings, field, word):
    newest = ok(api.get("/v1/studies?order=newest&limit=1"))["items"]
    [error, *_] = refused(upload(api, table, **settings))["errors"]
    assert error["field"].startswith(field) and word in error["message"], error
    if (preview := upload(api, table, "/preview", **settings)).is_success:
        assert preview.json()["errors"][0] == error
    assert ok(api.get("/v1/studies?order=newest&limit=1"))["items"] == newest


def test_the_study_and_its_results_are_stored_together_and_once(any_api, monkeypatch):
    def fail(*_):
        raise RuntimeError("The disk is full.")

    def listed():
        return [one["id"] for one in ok(any_api.get("/v1/studies?order=newest&limit=2"))["items"]]

    before = listed()
    with monkeypatch.context() as patch:
        patch.setattr(log, "save_tallies", fail)
        assert upload(any_api, PAST, key="past", record=True).status_code == 500
    assert listed() == before
    first, again = (ok(upload(any_api, PAST, key="past", record=True), 201) for _ in range(2))
    assert (again["id"], again["observation_count"]) == (first["id"], 12)


def test_a_log_posts_to_another_study_though_a_past_level_holds_a_bar(api):
    definition = {
        "kind": "alternatives",
        "factors": {"t": [20, 40], "salt": ["x", "y"], "dry": [True, False]},
    }
    first, second = StudyOn(api, definition), StudyOn(api, definition)
    first.tell(past := {"t": 20, "salt": "a|b", "dry": True}, 3, historic=True)
    ok(post(second, download(first, "observations")))
    assert [one["features"] for one in second.log()] == [past]
