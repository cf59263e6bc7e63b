"""Which columns are results, and which only look like factors, priors or replicates."""

import pytest

from tests.tables.helpers import (
    CLEAN,
    GRID_IDS,
    both,
    drafted,
    entries,
    grid,
    outline,
    refusal,
    sheet,
    warnings,
)

YIELDS = (12.5, 30.1, 44.2, 51.7)


def beside_yields(heading, *cells):
    return grid(f"yield,{heading}", *(f"{one},{cell}" for one, cell in zip(YIELDS, cells, strict=True)))


@pytest.mark.parametrize("heading", ["NMR yield", "finalScore", "Conversion [%]", "val_loss", "ee (%)"])
def test_a_result_is_known_by_a_word_though_its_values_repeat(heading):
    ids, results = both(grid(heading, 0, 0, 0, 7))
    assert (ids, results[-1]["value"]) == (GRID_IDS, 7)


@pytest.mark.parametrize(
    "text",
    [
        "solvent,purity\nwater,95\nwater,99\noil,95\noil,99\n",
        "id,docking score,mass\na,1,5\nb,2,7\nc,3,9\n",
        "id,PC1,PC2\na,1,1.1\nb,2,2.1\nc,3,3.1\n",
        "id,size1,size2\na,1,9\nb,5,2\nc,3,4\n",
        "id,dipole_mean,dipole_stdev,mass_mean,mass_stdev\na,1,2,3,4\nb,5,6,7,8\n",
        "strain,growth temp\na,20\nb,30\n",
    ],
)
def test_factors_and_descriptors_stay_features(text):
    assert list(entries(text)[0]["features"]) == text.splitlines()[0].removeprefix("id,").split(",")


@pytest.mark.parametrize(
    "text",
    [
        grid("hardness,gloss", "1,9", "2,7", "3,8", "4,5"),
        grid("conversion,selectivity", "99,9", "99,7", "99,8", "4,9"),
        grid("Yield 24h,Yield 48h", "1,2", "2,3", "3,4", "4,5"),
        grid("Result 7,Result 14", "1,2", "2,3", "3,4", "4,5"),
        grid("Response 1,Response 2", "1,90", "2,70", "3,80", "4,50"),
        grid("Day 1,Day 2", "1,2", "2,3", "3,4", "4,5"),
    ],
)
def test_several_outcomes_are_neither_features_nor_replicates(text):
    assert "value_column" in warnings(drafted(text))["several_results"]
    assert "Set value_column" in refusal(both, text)
    ids, results = both(
        text, value_column=text.splitlines()[0].split(",")[-1], ignore_columns=text.split(",")[2]
    )
    assert (ids, results[0]["target"]) == (GRID_IDS, "water|60")


@pytest.mark.parametrize(
    "text",
    [
        beside_yields("Diameter", 822, 640, 410, 388),
        beside_yields("purity", 95, 95, 95, 99),
        beside_yields("Appearance", "clear", "brown", "clear", "red"),
        grid("Bemerkung,Ertrag", "trüb,12.5", ",30.1", ",44.2", ",51.7"),
        beside_yields("Seen", "", "brown", "", ""),
        beside_yields("Observations", "", "brown", "", ""),
        grid("conversion,yield", *(f"99,{one}" for one in YIELDS)),
    ],
)
def test_what_was_found_beside_the_result_is_no_feature(text):
    assert both(text) == both(CLEAN)


def test_a_feature_that_may_be_an_outcome_is_told():
    assert "'colour'" in warnings(drafted(beside_yields("colour", *"pqrp")))["doubtful_features"]
    assert "doubtful_features" not in warnings(drafted("solvent,yield,base\nw,1,p\nw,2,q\no,3,p\no,4,q\n"))


@pytest.mark.parametrize(
    ("heading", "cell"),
    [
        ("Exp", "{}"),
        ("Trial #", "{}"),
        ("Sample ID", "S-{}"),
        ("run_id", "r{}"),
        ("Well", "B0{}"),
        ("Date run", "2026-03-0{}"),
        ("Datum", "0{}.03.2026"),
        ("Versuch", "{}"),
        ("Batch", "10{}"),
        ("Notebook page", "JD-12-{}"),
    ],
)
def test_a_label_of_each_run_keeps_no_replicates_apart(heading, cell):
    clean = grid("yield", *YIELDS, 13, 29)
    labels = [heading, *map(cell.format, range(1, 7))]
    text = "".join(f"{label},{line}\n" for label, line in zip(labels, clean.splitlines(), strict=True))
    assert both(text) == both(clean)
    told = warnings(drafted(text))
    assert heading in told.get("labels_as_notes", "") + told.get("counters_left_out", "")


def test_such_a_label_may_be_the_id_or_a_factor():
    assert both("Well,OD\nA1,0.1\nA2,0.2\n")[0] == ["A1", "A2"]
    assert both("Sample No,temp,yield\n1,60,1\n1,80,2\n2,60,3\n2,80,4\n")[0][1] == "1|80"
    assert (
        len(entries("variety,sown,yield\na,2026-03-01,1\na,2026-04-01,2\nb,2026-03-01,3\nb,2026-04-01,4\n"))
        == 4
    )


@pytest.mark.parametrize("heading", ["Target", "Name", "id"])
def test_a_factor_with_the_heading_of_an_id(heading):
    assert both(CLEAN.replace("solvent", heading)) == both(CLEAN)


@pytest.mark.parametrize(
    "text",
    [
        grid(
            "rep1,rep2,Average,Std Dev,CV (%),n", *(f"{n},{n + 2},{n + 1},1.4,9,2" for n in (10, 20, 30, 40))
        ),
        grid("mean,sd,rep1,rep2", *(f"{n + 1},1.4,{n},{n + 2}" for n in (10, 20, 30, 40))),
        grid("Height 1,Height 2,Mean,SD", *(f"{n},{n + 2},{n + 1},1.4" for n in (10, 20, 30, 40))),
        grid("avg,sem,R1,R2", *(f"{n + 1},1,{n},{n + 2}" for n in (10, 20, 30, 40))),
        grid("Messung 1,Messung 2,Mittelwert", *(f"{n},{n + 2},{n + 1}" for n in (10, 20, 30, 40))),
        grid("Yield 1,Yield 2,Mean yield", *(f"{n},{n + 2},{n + 1}" for n in (10, 20, 30, 40))),
    ],
)
def test_summaries_of_replicates_are_no_priors(text):
    assert entries(text) == entries(CLEAN)
    assert both(text)[1][0] == {"target": "water|60", "values": [10, 12]}
    assert "summary_columns" in warnings(drafted(text))


def test_priors_beside_results_stay_priors():
    for text in (
        "id,mean,sd,rep1,rep2\na,5,2,10,12\n",
        "id,rep1,rep2,mean,sd\na,,,5,2\n",
        "id,value,mean,sd\na,1,5,2\n",
    ):
        assert entries(text) == [{"id": "a", "mean": 5, "sd": 2}]
    assert entries("id,mean\na,5 ± 2\n") == [{"id": "a", "mean": 5, "sd": 2}]
    assert entries("id,mean,sd,n\na,5,2,3\n", columns={"mean": "mean"})[0]["sd"] == 2


@pytest.mark.parametrize(
    ("heading", "cell", "count"),
    [
        ("yield", "{} +/- 2", None),
        ("hardness", "{}±2 GPa", None),
        ("yield,Std. Dev.", "{},2", None),
        ("gloss,gloss_sd", "{},2", None),
        ("Yield mean,Yield SD", "{},2", None),
        ("yield,±", "{},2", None),
        ("Average,SD,N", "{},2,4", 4),
        ("n,mean,sd", "4,{},2", 4),
        ("n,sd,mean", "4,2,{}", 4),
        ("sd,n,mean", "2,4,{}", 4),
        ("SEM,Average,N", "1,{},4", 4),
        ("n,yield_sd,yield_mean", "4,2,{}", 4),
        ("sd,yield", "2,{}", None),
        ("Ausbeute,Stabw", "{},2", None),
        ("Mean gloss,SEM,Replicates", "{},1,4", 4),
        ("yield,sd,count", "{},2,4", 4),
    ],
)
def test_results_with_their_noise(heading, cell, count):
    text = grid(heading, *map(cell.format, YIELDS))
    assert entries(text) == entries(CLEAN)
    assert both(text)[1][0] == {"target": "water|60", "value": 12.5, "noise_sd": 2} | (
        {"count": count} if count else {}
    )


def test_a_spread_of_zero_makes_no_result_exact():
    assert both(beside_yields("sd", 0, 1, 1, 1))[1][0] == {"target": "water|60", "value": 12.5}


def test_both_routes_agree_on_a_count():
    large, small = beside_yields("Count", 120, 340, 95, 410), beside_yields("Count", 3, 3, 2, 3)
    study = outline(*GRID_IDS, traits={"solvent": ["water", "water", "oil", "oil"], "temp": [60, 80] * 2})
    assert refusal(entries, large) == refusal(sheet, large, study)
    assert warnings(drafted(small))["assumed_count"] == warnings(sheet(small, study))["assumed_count"]
    assert both(large, ignore_columns="Count") == both(CLEAN)
    for ids, results in (both(large, count_column="Count"), both(large.replace("yield", "value"))):
        assert (ids, results[0]["count"]) == (GRID_IDS, 120)
    assert both(grid("Count", 120, 340, 95, 410))[1][0] == {"target": "water|60", "value": 120}


@pytest.mark.parametrize("heading", ["RMSE", "cost", "Yield loss", "gloss"])
def test_a_goal_that_the_heading_does_not_bear_out_is_told(heading):
    text = grid(heading, *YIELDS)
    assert "set goal to 'minimize'" in warnings(drafted(text))["assumed_goal"]
    assert "assumed_goal" not in warnings(drafted(text, goal="maximize"))


def test_the_goal_of_a_graph():
    text = "from,to,profit,sd\na,b,1,1\n"
    assert "'maximize'" in warnings(drafted(text, columns={"mean": "profit"}))["assumed_goal"]


def test_a_column_of_levels_for_each_factor():
    factors = {"temp": [60, 80], "ligand": ["a", "b", "c"]}
    assert entries("temp,ligand\n60 °C,a\n80 °C,b\n,c\n") == factors
    assert entries("ligand,temp\na,60\nb,80\nc,\n") == factors
    assert entries("ligand,temp\na,60\nb,80\nc,80\n", layout="levels") == factors
    assert "The cell is empty" in refusal(entries, "temp,ligand\n60,a\n80,b\n,c\n", layout="rows")
    assert entries("ligand,gloss\na,60\nb,80\nc,\n") == [{"id": name} for name in "abc"]


def test_an_empty_cell_of_a_factor():
    text = CLEAN.replace("water,80", ",80").replace("oil,80", ",80")
    assert "empty_cells" in refusal(entries, text)
    assert both(text, empty_cells="above") == both(CLEAN)
    control = CLEAN.replace("oil", "")
    assert both(control, empty_cells="none") == both(CLEAN.replace("oil", "none"))
    assert both("additive,yield\n,1\nNaCl,2\n")[0] == ["none", "NaCl"]


def test_results_of_portfolios_and_edges():
    assert entries("items,gloss\nA + B,1\nA + B,2\nA,3\n") == [{"items": ["A", "B"]}, {"items": ["A"]}]
    assert entries("from,to,minutes\na,b,3\na,b,4\n") == [{"from": "a", "to": "b"}]
    assert entries("items,cost\nA + B,1\n") == [{"items": ["A", "B"], "metadata": {"cost": "1"}}]


def test_with_a_size_portfolios_give_their_items():
    assert entries("target\nA + B\nA + C\nB + C\n", size=2) == [{"id": name} for name in "ABC"]
    assert entries("target\nSalt + pepper\nOil\n", size=1) == [{"id": "Salt + pepper"}, {"id": "Oil"}]
    assert "'A + B' looks like a portfolio" in refusal(entries, "id\nA + B\nA + C\nB + C\n", size=2)
    assert len(entries("id\nA + B\nA + C\nB + C\n", size=2, id_column="id")) == 3
    assert "'A + B'" in warnings(drafted("target\nA + B\nC + D\n", size=2))["assumed_items"]


@pytest.mark.parametrize("heading", ["OD600_1,OD600_2,OD600_3", "A,B,C,Mean,SD", "score1,score2,score3"])
def test_replicates_under_other_headings_are_pooled_and_told(heading):
    summaries = ",{1},1" if "SD" in heading else ""
    text = grid(heading, *(("{0},{2},{1}" + summaries).format(n, n + 1, n + 2) for n in (10, 20, 30, 40)))
    assert entries(text) == entries(CLEAN)
    assert "several_results" not in warnings(drafted(text))
    study = outline(*GRID_IDS, traits={"solvent": ["water", "water", "oil", "oil"], "temp": [60, 80] * 2})
    found = sheet(text, study)
    assert found.observations[0]["values"] == [10, 12, 11]
    assert "value_column" in warnings(found)["assumed_replicates"]


def test_three_estimates_are_no_replicates_of_their_prior():
    text = "id,low,likely,high,mean,sd\na,1,2,6,3,0.8\nb,2,3,7,4,0.8\n"
    assert [entry["mean"] for entry in entries(text)] == [3, 4]


def test_numbered_results_that_rise_in_every_row_are_asked_about():
    text = grid("score1,score2,score3", "10,14,19", "12,17,22", "11,15,21", "14,19,25")
    assert "Set value_column" in refusal(both, text)


def test_a_result_amid_the_factors():
    text = "solvent,GC yield,temp\nwater,12.5,60\nwater,30.1,80\noil,44.2,60\noil,51.7,80\n"
    assert both(text) == both(CLEAN)


@pytest.mark.parametrize(
    "text", ["id,gloss\na,11.1\nb,12.2\nc,5.1\n", grid("gloss", "1.1 (0.4)", "2 (1)", "3 (1)", "4 (2)")]
)
def test_a_feature_that_may_be_the_result_is_told(text):
    assert "'gloss'" in warnings(drafted(text))["doubtful_features"]


@pytest.mark.parametrize("heading", ["id", "Book"])
def test_a_name_that_alone_keeps_rows_apart_is_told(heading):
    lines = grid("yield", *YIELDS, 13, 29).splitlines()
    text = "".join(f"{name},{line}\n" for name, line in zip([heading, *"pqrstu"], lines, strict=True))
    assert heading in warnings(drafted(text))["possible_replicates"]
    assert both(text, ignore_columns=heading) == both("\n".join(lines))


def test_a_source_and_a_target_that_are_factors():
    assert both(CLEAN.replace("solvent,temp", "Source,Target")) == both(CLEAN)
    assert entries("source,target,value\na,b,1\nb,c,2\n")[1] == {"from": "b", "to": "c"}


def test_names_that_merge_as_numbers_are_told():
    text = "version,score\n1.1,1\n1.10,2\n1.2,3\n"
    assert "'1.1' and '1.10'" in warnings(drafted(text))["assumed_numbers"]
    assert both(text, text_columns="version")[0] == ["1.1", "1.10", "1.2"]


def test_blocks_with_their_total_and_mean_are_replicates():
    text = "variety,I,II,III,Total,Mean\nA,10,12,14,36,12\nB,20,23,26,69,23\n"
    assert entries(text) == [{"id": "A"}, {"id": "B"}]
    assert both(text)[1][0] == {"target": "A", "values": [10, 12, 14]}


def test_the_quartiles_of_a_measured_mean_are_no_features():
    text = "variety,count,mean,std,min,25%,50%,75%,max\nA,3,12,2,10,11,12,13,14\nB,3,23,3,20,21,23,25,26\n"
    assert both(text)[1][0] == {"target": "A", "value": 12, "count": 3, "noise_sd": 2}


@pytest.mark.parametrize("text", ["id,sd,value\na,2,5\n", "id,sd,yield\na,2,5\n", "id,yield,sd\na,5,2\n"])
def test_an_sd_completes_a_prior_mean_in_the_settings(text):
    assert entries(text, prior={"mean": 0}) == [{"id": "a", "sd": 2}]


def test_fractions_under_target_are_the_result():
    assert both(grid("target", *YIELDS)) == both(CLEAN)


def test_targets_that_are_fractions_stay_ids():
    assert sheet("gloss,target\n3,0.5\n", outline("0.5")).observations == [{"target": "0.5", "value": 3}]


def test_a_second_number_in_brackets_is_named():
    text = grid("yield", *(f"{one} (0.4)" for one in YIELDS))
    assert entries(text) == entries(CLEAN)
    assert "'12.5 (0.4)' is not a number" in refusal(both, text)


@pytest.mark.parametrize("sign", ["+", "; ", "|"])
def test_portfolios_are_no_items_whatever_joins_them(sign):
    text = "name,mean\nA&B,1\nA&C,2\nB&C,3\n".replace("&", sign)
    assert "looks like a portfolio" in refusal(entries, text, size=2)


def test_our_own_log_gives_its_targets():
    head = "id,target,value,count,noise_sd,observed_at,recorded_at,retracted\n"
    rows = [f"o{n},{name},{n},1,{n},2026-01-0{n},2026-01-0{n},false\n" for n, name in enumerate("ABAB", 1)]
    assert entries(head + "".join(rows)) == [{"id": "A"}, {"id": "B"}]


def test_ditto_marks():
    text = CLEAN.replace("water,80", '"""",80').replace("oil,80", "\u3003,80")
    assert "empty_cells" in warnings(drafted(text))["ditto_marks"]
    assert both(text, empty_cells="above") == both(CLEAN)


@pytest.mark.parametrize(
    ("heading", "one", "two"), [("Rep", "I", "II"), ("Replicate", "R1", "R2"), ("Wiederholung", 1, 2)]
)
def test_replicates_may_be_labelled_in_any_way(heading, one, two):
    text = f"variety,{heading},yield\nA,{one},5\nA,{two},6\nB,{one},7\nB,{two},8\n"
    assert both(text)[0] == ["A", "B"]


@pytest.mark.parametrize("heading", ["Block", "seed"])
def test_a_feature_that_may_only_repeat_the_runs_is_told(heading):
    text = f"variety,{heading},yield\nA,1,5\nA,2,6\nB,1,7\nB,2,8\n"
    assert heading in warnings(drafted(text))["possible_replicates"]


def test_names_with_signs_stay_items_under_that_heading():
    made = drafted("item\nTris; pH 7\nTris; pH 8\nMES; pH 7\nMES; pH 8\n", size=2)
    assert made.target_count == 4
    assert "assumed_items" in warnings(made)


def test_a_factor_with_the_heading_of_a_spread():
    assert len(entries("model,uncertainty,score\na,0.1,5\na,0.2,6\nb,0.1,9\nb,0.2,7\n")) == 4


def test_a_well_that_is_tried_with_every_setting_is_a_factor():
    text = "well,purity,value\nA1,99,1\nB1,95,2\nA1,95,3\nB1,99,4\n"
    assert both(text)[0] == ["A1|99", "B1|95", "A1|95", "B1|99"]
