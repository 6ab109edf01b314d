"""The reading options, through a real subcommand."""

import pytest

from tests.tables.saving import as_xlsx

TIMES = (1200, 1450, 1900, 2300, 2750, 3100)
FAILED = (1, 1, 0, 1, 1, 0)


@pytest.fixture
def fit(cli, tmp_path):
    def run(content, *options, name="lab.csv", suffix=""):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return cli("fit", f"{tmp_path / name}{suffix}", "--json", *options)

    return run


def lines(header, row):
    return "\n".join([header, *map(row, TIMES, FAILED)])


CLEAN = lines("cycles,status", lambda time, failed: f"{time},{'failed' if failed else 'censored'}")


def test_each_message_names_the_option_that_settles_it(fit):
    messy = lines("Hits;status", lambda time, failed: f"{time:,};{failed}").replace("3,100;0", "3,100;lost")
    options = []
    for advice, option in [
        ('--column "Hits=cycles"', ["--column", "Hits=cycles"]),
        ("--decimal point", ["--decimal", "point"]),
        ("--status-one failed", ["--status-one", "failed"]),
        ('--label "lost=', ["--label", "status:lost=censored"]),
    ]:
        stopped = fit(messy, *options)
        assert (stopped.code, stopped.out) == (2, "") and "lab.csv" in stopped.err and advice in stopped.err
        options += option
    assert fit(messy, *options).json == fit(CLEAN).json


def test_unusable_rows_stop_the_command_unless_left_out(fit):
    stopped = fit(CLEAN + "\nsoon,failed")
    assert stopped.code == 2 and "row 8, column 'cycles'" in stopped.err
    result = fit(CLEAN + "\nsoon,failed", "--skip-unusable").json
    assert result["scale"] == fit(CLEAN).json["scale"]
    assert any("row 8" in warning for warning in result["warnings"])


def test_a_sheet_is_chosen_by_option_or_after_the_files_name(fit):
    book = as_xlsx(Old=[["cycles"], [1], [2]], New=[["cycles", "failed"], *zip(TIMES, FAILED, strict=True)])
    assert "--sheet" in fit(book, name="lab.xlsx").err
    by_option, by_name = fit(book, "--sheet", "New", name="lab.xlsx"), fit(book, name="lab.xlsx", suffix="#New")
    assert by_option.json["scale"] == by_name.json["scale"] == fit(CLEAN).json["scale"]


def test_a_malformed_mapping_is_explained(fit):
    assert "HEADER=NAME" in fit(CLEAN, "--column", "cycles").err
    assert "has no column 'colour'" in fit(CLEAN, "--column", "status=colour").err
