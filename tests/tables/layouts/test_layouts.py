"""Wherever the table stands and whatever stands in it besides, it reads as the clean one."""

import pytest

from tests.tables.helpers import CLEAN, GRID_IDS, both, drafted, entries, outline, refusal, sheet, warnings

HEAD, *ROWS = CLEAN.splitlines(keepends=True)
WATER, OIL = "".join(ROWS[:2]), "".join(ROWS[2:])
BODY = WATER + OIL
UNTIDY = {
    "total_row": [
        CLEAN + "Total,,138.5\n",
        CLEAN + "TOTAL:,280,138.5\n",
        CLEAN + "\nMean,70,34.6\nSD,11.5,17.2\nMin,60,12.5\nMax,80,51.7\nn,4,4\n",
        CLEAN + "Max,,51.7\nAverage,,35\n",
        CLEAN + "Mittelwert,,34.63\n",
        CLEAN + ",Sum,138.5\n",
        CLEAN + ",,138.5\n",
        CLEAN + "Average yield,,33\n",
        HEAD + "Total,280,138.5\n" + BODY,
        HEAD + WATER + "water total,140,42.6\n" + OIL + "oil total,140,95.9\nGrand Total,280,138.5\n",
        HEAD + WATER + "mean,70,21.3\n" + OIL + "mean,70,47.95\n",
    ],
    "units_row": [
        HEAD + units + BODY
        for units in (
            "-,[°C],[%]\n",
            "str,int,float\n",
            "Units,K,mg/mL\n",
            ",degrees,percent\n",
            "text,int,dbl\n,°C,%\n",
        )
    ],
    "repeated_header": [
        HEAD + WATER + HEAD.upper() + OIL,
        HEAD + HEAD + BODY,
        "Plate 1\n" + HEAD + WATER + "\nPlate 2\n" + HEAD + OIL,
    ],
    "assumed_delimiter": [
        CLEAN.replace(",", "   "),
        CLEAN.replace(",", " ").replace(".", ","),
        "My screen\n" + CLEAN.replace(",", " ").replace("\n", " \n"),
    ],
    "assumed_features": [
        CLEAN.replace(",", "|"),
        "".join(f"| {line.replace(',', ' | ')} |\n" for line in [HEAD[:-1], "---,---,--:", *BODY.split()]),
    ],
}


@pytest.mark.parametrize(("code", "text"), [(code, text) for code, texts in UNTIDY.items() for text in texts])
def test_an_untidy_table_reads_as_the_clean_one_and_says_so(code, text):
    assert both(text) == both(CLEAN)
    assert code in warnings(drafted(text))


def test_a_clean_table_has_only_the_routine_warnings():
    assert list(warnings(drafted(CLEAN))) == ["assumed_features", "results_not_recorded"]
    assert warnings(sheet("id,value\na,1\n", outline("a"))) == {}


@pytest.mark.parametrize(
    "text",
    [
        "name,score\nAnn,5\nBob,7\nMax,6\n",
        "name,score\nAnn,7\nBob,5\nMax,7\nCy,1\n",
        "pooling,layers,score\nmax,1,5\nmax,2,7\nnone,1,4\nnone,2,6\nmean,1,5\nmean,2,9\n",
        "variety,yield\nTotal Eclipse,5\nB,2\nC,9\n",
        "reservation_id,target,value\nr1,A,1\nr2,B,2\nr3,Total,3\n",
    ],
)
def test_a_name_that_sounds_like_a_summary_stays(text):
    assert len(entries(text)) == text.count("\n") - 1


def test_rows_can_be_kept_and_left_out():
    text = "id,value\nA,1\nB,2\nTotal,{}\n"
    assert "ignore_rows" in warnings(drafted(text.format(9)))["possible_total"]
    assert "possible_total" not in warnings(drafted(text.format(9), keep_rows=[4]))
    assert len(entries(text.format(9), ignore_rows=[4])) == 2
    assert len(entries(text.format(3), keep_rows=[4])) == 3


def test_a_first_row_of_data_is_no_row_of_units():
    assert len(entries("id,value\na,-\nb,2\nc,3\n")) == 3
    assert "'n.d.' is not a number" in refusal(sheet, "id,value\nm,n.d.\nb,2\nc,3\n", outline("m", "b", "c"))


def test_units_tell_two_columns_of_one_name_apart():
    text = "id,yield,yield\n,%,g\na,50,2\n"
    assert "any of 'yield (%)', 'yield (g)'" in refusal(sheet, text, outline("a"))


def test_a_second_table_with_other_columns_is_refused():
    assert "starts another table" in refusal(entries, CLEAN + "temp,solvent,yield\n60,oil,3\n")


@pytest.mark.parametrize(
    "header",
    [
        "solvent,temp,Yield (%),\n,,rep1,rep2\n",
        "solvent,temp,Yield,\n,,1,2\n",
        ",,Yield,\nsolvent,temp,1,2\n",
        "Conditions,,Yield,\nsolvent,temp,Rep A,Rep B\n",
        "Screen 4\n\nsolvent,temp,Yield,Yield\n,,run 1,run 2\n",
    ],
)
def test_a_header_of_two_rows(header):
    ids, results = both(header + "".join(f"{row[:-1]},30\n" for row in ROWS))
    assert (ids, results[0]) == (GRID_IDS, {"target": "water|60", "values": [12.5, 30]})


def test_replicates_under_two_group_headings_are_two_quantities():
    text = ",Yield,,Purity,\nid,rep1,rep2,rep1,rep2\na,1,2,91,92\nb,3,4,93,94\n"
    assert "any of 'Yield rep1', 'Purity rep1'" in refusal(sheet, text, outline("a", "b"))
    assert sheet(text, outline("a", "b"), value_column="Purity").observations[0]["values"] == [91, 92]


def test_a_table_with_no_header():
    assert both(BODY, header_row=0) == both(CLEAN)
    assert entries("XPhos\nPPh3\n", header_row=0) == [{"id": "XPhos"}, {"id": "PPh3"}]
    assert "header_row to 0" in warnings(drafted("water,XPhos\noil,PPh3\n"))["assumed_header"]
    assert "assumed_header" not in warnings(drafted("Ligands\nXPhos\nPPh3\n"))


@pytest.mark.parametrize(
    "names", ["Alloy name\nAlloy 1\nAlloy 2", "Condition\nwater|60\noil|80", "Seed mix\nMix 1\nMix 2"]
)
def test_spaces_and_pipes_within_names_divide_nothing(names):
    assert entries(names) == [{"id": name} for name in names.splitlines()[1:]]


PLATE = "{},1,2,3\nA,0.1,0.2,0.3\nB,0.4,,0.6\n"


@pytest.mark.parametrize("text", [PLATE.format(""), "Reader 2\nOD600,25 C\n\n" + PLATE.format("<>")])
def test_a_plate_gives_a_value_for_each_well(text):
    ids, results = both(text)
    assert (ids, results[-1]) == (["A1", "A2", "A3", "B1", "B3"], {"target": "B3", "value": 0.6})


def test_the_study_or_the_option_tells_a_plate_from_replicates():
    text = PLATE.format("id")
    assert "plate layout" in refusal(entries, text)
    assert both(text, layout="rows")[1][1] == {"target": "B", "values": [0.4, 0.6]}
    assert sheet(text, outline("A", "B")).observations[1] == {"target": "B", "values": [0.4, 0.6]}
    assert sheet(text, outline("A01")).observations[0] == {"target": "A01", "value": 0.1}
    assert "several plates" in refusal(entries, PLATE.format("") * 2)
    assert refusal(entries, CLEAN, layout="plate").startswith("layout: 'plate' needs numbers")


@pytest.mark.parametrize("row", ["All,63", "Σ,63", "All runs,21", "Best,33"])
def test_a_summary_under_a_weaker_label(row):
    assert entries(f"id,yield\nA,10\nB,20\nC,33\n{row}\n") == [{"id": name} for name in "ABC"]


def test_a_sum_under_an_unknown_label_is_told():
    made = drafted("id,yield\nA,10\nB,20\nC,33\nYhteensä,63\n")
    assert made.target_count == 4
    assert "Row 5" in warnings(made)["possible_total"]


def test_a_target_of_the_study_is_no_summary():
    found = sheet("id,yield\nA,10\nB,20\nTotal,30\n", outline("A", "B", "Total"))
    assert [row["value"] for row in found.observations] == [10, 20, 30]


def test_stale_summaries_below_the_data_are_skipped():
    assert both("id,yield\nA,10\nB,20\nC,5\nTotal,30\nAverage,15\n")[0] == ["A", "B", "C"]
    assert both("pooling,score\nfirst,1\nlast,2\nsum,7\nmean,9\n")[0] == ["first", "last", "sum", "mean"]


def test_dashes_for_units():
    assert both(f"{HEAD},-,-\n{BODY}") == both(CLEAN)


@pytest.mark.parametrize(
    "block",
    [
        "Min,4\nMax,7.3\nMedian,5.7\nStd Dev,1.43\nCV (%),25.3\nLSD (0.05),0.8\nn,4\n",
        "Trial mean,6.9\nLSD 5%,0.8\nC.V.%,12.3\n",
        "Mean,5.7\nSED,0.3\nP-value,0.02\n",
        "Moyenne,5.7\nÉcart-type,1.4\n",
        "Итого,22.7\n",
    ],
)
def test_a_block_of_statistics_is_skipped_whole(block):
    assert both(f"variety,yield\nA,5.1\nB,6.3\nC,7.3\nD,4\n{block}")[0] == list("ABCD")


@pytest.mark.parametrize("block", ["Mean,6.2\n", "Min,5.1\nMax,7.3\n"])
def test_a_row_below_the_summaries_is_told(block):
    made = drafted(f"variety,yield\nA,5.1\nB,6.3\nC,7.3\n{block}Grenzdifferenz,9\n")
    assert made.target_count == 4
    assert "'Grenzdifferenz'" in warnings(made)["possible_total"]


def test_names_that_sound_like_statistics_count_towards_the_summaries():
    sites = "site,variety,yield\nN,A,5\nN,B,6\nN,Mean,5.5\nS,A,7\nS,B,9\nS,Mean,8\n"
    assert both(sites)[0] == ["N|A", "N|B", "S|A", "S|B"]
    assert both("treatment,yield\nP,2\nN,9\nK,4\nMean,5\n")[0] == ["P", "N", "K"]
    assert both("name,score\nAnn,3\nBob,4\nMax,5\nTotal,12\n")[0] == ["Ann", "Bob", "Max"]


def test_what_a_reader_prints_around_a_plate():
    clean = both(PLATE.format(""))
    assert both(PLATE.format("<>") + "\nEnd time:,12:00\nTemperature,25.1\n") == clean
    assert both(",1,2,3,\nA,0.1,0.2,0.3,600\nB,0.4,,0.6,600\n") == clean
    assert len(entries(PLATE.format("") + "control,1,2,3\n")) == 3


def test_a_two_way_table_is_named():
    assert "second factor" in refusal(entries, "solvent,40,60,80\nwater,1,2,3\noil,4,5,6\n")
    assert "second factor" not in refusal(entries, BODY)


def test_whole_lines_in_one_cell_are_no_ids():
    text = "".join(f'"{line}"\n' for line in CLEAN.splitlines())
    assert "Split the cells at ','" in refusal(entries, text)
    assert len(entries(text, id_column=HEAD.strip())) == 4
    assert len(entries('"Surname, name"\n"Lee, Ann"\n"Roe, Bob"\n')) == 2


def test_aligned_columns_may_hold_spaces():
    text = "solvent        temp   yield (%)\nwater            60   1.5\nethyl acetate    80   2.5\n"
    assert both(text)[0] == ["water|60", "ethyl acetate|80"]


def test_ways_of_pooling_are_levels():
    assert len(entries("pooling,score\nfirst,0.81\nmax,0.85\nmean,0.83\nsum,0.79\n")) == 4
    text = "pooling,act,score\nmax,a,12\nmean,a,15\nmax,b,22\nmean,b,19\nsum,b,31\n"
    assert "possible_total" not in warnings(drafted(text))


@pytest.mark.parametrize("label", ["Grand Total", "Gesamtergebnis"])
def test_the_last_row_of_a_pivot_table_needs_no_proof(label):
    assert both(f"Row Labels,Average of Yield\nA,5.1\nB,6.3\nC,7.3\n{label},6.9\n")[0] == list("ABC")


@pytest.mark.parametrize(
    "note", ["* isolated yields", "[a] By NMR.\n[b] At reflux.", "Source: trial of 2025"]
)
def test_a_footnote_right_below_the_table(note):
    assert both(CLEAN + note) == both(CLEAN)
    assert "rows_below_table" in warnings(drafted(CLEAN + note))


@pytest.mark.parametrize("text", ["id,A,B,C\nmean,1,2,3\nsd,1,1,1\n", "Variety,A,B,C\nYield,5,6,7\n"])
def test_a_table_on_its_side_is_told(text):
    assert "transpose" in warnings(drafted(text))["possible_sideways"]
