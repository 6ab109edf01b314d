from reliability_core.tables.editing import apply_edits, misfits, problems, revise
from reliability_core.tables.table import Table
from tests.tables.saving import LIFE, SURVEY, columns, read

LAB = "cycles,status\n5,F\n6,F\n7,S"


def edited(table, kind, **edits):
    return revise(table, kind, apply_edits(table.frame, kind, edits))


def test_rows_are_changed_deleted_and_added():
    added = [{"cycles": 1.234, "status": "failed"}, {}]
    table = edited(read(LAB), LIFE, edited_rows={2: {"cycles": 70}}, deleted_rows=[0], added_rows=added).table
    assert columns(table) == {"cycles": [6, 70, 1.234], "status": ["failed", "censored", "failed"]}


def test_a_bad_edit_gives_no_table():
    reading = edited(read(LAB), LIFE, edited_rows={1: {"cycles": None}})
    assert reading.table is None and problems(reading) == ("Row 2, column 'cycles': is empty. Fill it in.",)
    assert problems(edited(read(LAB), LIFE, deleted_rows=[0, 1, 2]))


def test_an_edit_keeps_the_name_the_notes_and_the_simulated_mark():
    table = Table(read(LAB).frame, "example", simulated=True, notes=("Left out a row.",))
    after = edited(table, LIFE, edited_rows={0: {"cycles": 4}}).table
    assert (after.name, after.simulated, after.notes) == ("example", True, ("Left out a row.",))


def test_editing_one_of_a_respondents_rows_edits_the_respondent():
    table = read("respondent,months_used,stress,per_month,crack_month\nA,9,1,once a day,4\nA,9,2,3,4", SURVEY)
    changes = {0: {"crack_month": None, "per_month": 7}, 1: {"months_used": 11, "frequency": "1-3 times a month"}}
    found = columns(edited(table, SURVEY, edited_rows=changes).table)
    assert (found["months_used"], found["crack_month"]) == ([11, 11], [None, None])
    assert (found["per_month"], found["frequency"]) == ([7, 2], ["", "1-3 times a month"])


def test_a_column_that_the_definition_no_longer_has_survives_an_edit():
    table = Table({"cycles": [5, 6], "liquid": ["tea", "milk"]})
    assert columns(edited(table, LIFE, deleted_rows=[0]).table) == {"cycles": [6], "liquid": ["milk"]}


def test_a_level_that_the_definition_no_longer_has_is_pointed_out():
    table = Table({"cycles": [5], "height": ["roof"], "surface": ["hard"], "activity": ["harsh"]})
    assert misfits(table, LIFE)[0].startswith("Row 1, column 'height': 'roof'")
    assert misfits(read(LAB), LIFE) == ()
