"""The two kinds of table that depend on the study's own definition: life tests and surveys."""

import math
import re
from functools import lru_cache, partial
from typing import Any

import numpy as np
import pandas as pd

from reliability_core.stress.model import StressModel
from reliability_core.survey.questionnaire import Questionnaire
from reliability_core.tables.grid import distinct, quoted, require_size, written
from reliability_core.tables.kind import CENSORED, FAILED, Column, Either, Rows, TableKind, source_of
from reliability_core.tables.names import Lookup, bare, loose
from reliability_core.words import counted, listing, plain

_STRESS = Column(
    "stress",
    meaning="the stress index as a number",
    aliases=("stress index", "stress level"),
    above=0,
    hints=("volt", "temp", "load", "pressure", "force", "humid", "current", "amplitude", "torque", "kv", "mpa"),
)


def _factor_columns(stress: StressModel, blank: bool) -> tuple[Column, ...]:
    return tuple(
        Column(
            factor.name,
            "choice",
            meaning=factor.question or f"the level of {factor.name}",
            aliases=(factor.question,) if factor.question else (),
            choices=factor.level_names,
            labels=tuple((f"{level.name} ({level.example})", level.name) for level in factor.levels if level.example),
            blank=blank,
        )
        for factor in stress.factors
    )


def _sample_profiles(stress: StressModel) -> tuple[dict[str, str], dict[str, str]]:
    mildest = {factor.name: factor.level_names[0] for factor in stress.factors}
    return dict(zip(stress.factor_names, stress.reference, strict=True)), mildest


@lru_cache(maxsize=8)
def life_test(stress: StressModel) -> TableKind:
    """A lab test.

    The table has `cycles` and, if the file had one, `status`; or `time_low` and `time_high` (NaN: still running;
    equal: failed exactly then). It may have `count` (1 or more), `mode`, `unit`, and every factor or else `stress`.
    A failure's time is above zero; a survivor's may be zero.
    """
    reference, mildest = _sample_profiles(stress)
    return TableKind(
        name="life test",
        row="One row a unit, or a group of identical units.",
        columns=(
            Column(
                "unit",
                "text",
                "the unit's name; several rows of one unit are its steps, in order",
                ("unit id", "unit no", "unit number", "serial", "serial no", "serial number", "specimen", "id"),
                required=False,
            ),
            Column(
                "cycles",
                meaning="exposure in this row: cycles or time",
                aliases=("time", "cycle", "hours", "life", "lifetime", "duration", "drops", "shocks", *_TO_FAILURE),
                at_least=0,
            ),
            Column("status", "status", "whether it failed; without this column, all did", required=False, blank=True),
            Column(
                "time_low",
                meaning="the last time it was seen working",
                aliases=("cycles low", "last inspected"),
                at_least=0,
                default=0.0,
            ),
            Column(
                "time_high",
                meaning="the first time it was seen failed; empty if still running",
                aliases=("cycles high",),
                above=0,
                blank=True,
                labels=(("inf", math.nan), ("infinity", math.nan), ("∞", math.nan)),
            ),
            Column(
                "count",
                meaning="how many identical units the row stands for",
                aliases=("counts", "quantity", "qty", "number of units", "number in state", "group size"),
                required=False,
                default=1.0,
                at_least=0,
                at_most=1e12,
                whole=True,
                hints=("n", "num", "number", "units", "freq", "weight", "failures", "pcs", "cnt"),
            ),
            Column("mode", "text", "the failure mode", ("failure mode", "cause"), required=False, blank=True),
            *_factor_columns(stress, blank=False),
            _STRESS,
        ),
        either=(
            Either((("cycles",), ("time_low", "time_high"))),
            Either((stress.factor_names, ("stress",)), required=False),
        ),
        check=_check_life_test,
        group="unit",
        describe=_describe_life_test,
        template=(
            {"cycles": 34, "status": FAILED, "count": 1, **reference},
            {"cycles": 61, "status": FAILED, "count": 2, **reference},
            {"cycles": 100, "status": CENSORED, "count": 3, **mildest},
        ),
    )


_TO_FAILURE = tuple(
    f"{word} to {end}" for word in ("cycles", "time", "hours", "drops") for end in ("failure", "F or S")
)


def _check_life_test(rows: Rows) -> None:
    if "count" in rows and (none := rows.frame["count"] == 0).any():
        rows.note(f"Left out {counted(int(none.sum()), 'row')} with a count of 0.")
        rows.frame = rows.frame[~none].copy()
    frame = rows.frame
    if "time_low" in rows:
        _check_intervals(rows)
        return
    later = frame.duplicated("unit", keep="last") if "unit" in rows else pd.Series(False, index=frame.index)
    failed = ~later
    if "status" in rows:
        frame.loc[later & (frame["status"] == ""), "status"] = CENSORED  # a unit that went on had not failed
        rows.reject(frame["status"] == "", "status", "is empty. Write failed or censored.")
        failed = frame["status"] == FAILED
        rows.reject(
            failed & later,
            "status",
            lambda row: (
                f"unit {quoted(row['unit'])} fails here but has later rows. Rows of one unit are its steps, "
                "and only the last may be failed: give different units different names."
            ),
        )
    elif later.any():
        rows.note("Rows with the same unit were read as that unit's steps, and its last step as its failure.")
    rows.reject(failed & (frame["cycles"] <= 0), "cycles", "a failure needs a time above zero. Give when it failed.")
    if later.any() and "count" in rows:
        differs = frame.groupby("unit")["count"].transform("nunique") > 1
        rows.reject(differs, "count", "differs between the steps of one unit. Give each step the same count.")


def _check_intervals(rows: Rows) -> None:
    frame = rows.frame
    rows.reject(
        frame["time_high"] < frame["time_low"],
        "time_high",
        lambda row: (
            f"{plain(row['time_high'])} is before the low time, {plain(row['time_low'])}. Swap or correct them."
        ),
    )
    if "unit" in rows:
        repeated = frame.duplicated("unit", keep=False)
        rows.reject(repeated, "unit", "is repeated, but steps need a cycles column. Give each unit one row.")
    if "status" in rows:
        rows.reject(
            (frame["status"] != "") & ((frame["status"] == FAILED) == frame["time_high"].isna()),
            "status",
            "disagrees with the high time, which is empty for a survivor and filled for a failure. Correct one.",
        )
        rows.frame = frame.drop(columns="status")


def _describe_life_test(frame: pd.DataFrame) -> str:
    last = frame.drop_duplicates("unit", keep="last") if "unit" in frame else frame
    count = last["count"] if "count" in last else pd.Series(1, index=last.index)
    if "time_high" in last:
        failed = count[last["time_high"].notna()].sum()
    else:
        failed = count[last["status"] == FAILED].sum() if "status" in last else count.sum()
    phrase = f"{counted(count.sum(), 'unit')}: {plain(failed)} failed, {plain(count.sum() - failed)} survived"
    return phrase + ("" if "time_high" in last or "status" in last else " (there is no status column)")


_NOT_SEEN = tuple((word, math.nan) for word in ("never", "no", "not seen", "not yet"))
_MONTHS = ("months", "month", "mo")
_METADATA = (
    "start end today deviceid username phonenumber audit submission_time validation_status status submitted_by "
    "__version__ tags uuid id instanceID meta/instanceID meta/rootUuid instanceName key SubmissionDate SubmitterID "
    "SubmitterName AttachmentsPresent AttachmentsExpected ReviewState Edits FormVersion StartDate EndDate IPAddress "
    "Progress Duration_(in_seconds) Finished RecordedDate RecipientLastName RecipientFirstName RecipientEmail "
    "ExternalReference LocationLatitude LocationLongitude DistributionChannel UserLanguage collector_id email "
    "email_address name start_time completion_time"
)
_SLOTS_OFFERED = 5


@lru_cache(maxsize=8)
def survey(stress: StressModel, questionnaire: Questionnaire) -> TableKind:
    """Owners' answers, long or wide (`height_1 … per_month_1, height_2 …`).

    The table is long: `respondent`, `months_used`, every factor or else `stress`, `per_month` (0 allows an empty
    profile), `frequency` if any range label was chosen, and each `<mode>_month`, repeated on a respondent's rows.
    """
    ranges = {answer.label: answer.per_month for answer in questionnaire.frequencies}
    factors = _factor_columns(stress, blank=True)
    slotted = (
        *factors,
        Column("stress", meaning=_STRESS.meaning, aliases=_STRESS.aliases, above=0, blank=True),
        Column(
            "per_month",
            meaning=f"how many such {questionnaire.events} a month: a number or a range label",
            aliases=(f"{questionnaire.events} per month", "times per month", "events per month", "how often"),
            at_least=0,
            blank=True,
            labels=(*ranges.items(), ("never", 0.0)),
            units=("per month", "a month", "month"),
        ),
        Column("frequency", "choice", "the range label that was chosen", (), False, True, choices=tuple(ranges)),
    )
    modes = tuple(_mode_column(mode.name) for mode in questionnaire.modes)
    months = {column.name: math.nan for column in modes}
    seen = months | dict.fromkeys(list(months)[:1], 9)
    reference, mildest = _sample_profiles(stress)
    return TableKind(
        name="survey",
        row="One row for each respondent and stress profile, or one row a respondent with numbered columns.",
        columns=(
            Column(
                "respondent",
                "text",
                "the owner's name or number; without this column, each row is one owner",
                ("respondent id", "response id", "participant", "owner", "id", "uuid", "key", "instance id"),
                required=False,
            ),
            Column(
                "months_used",
                meaning=f"for how many months the {questionnaire.product} was used",
                aliases=("months", "months in use", "months of use"),
                at_least=0,
                blank=True,
                units=_MONTHS,
                per_group=True,
            ),
            *slotted,
            *modes,
        ),
        either=(Either((stress.factor_names, ("stress",))),),
        reshape=partial(_lengthen, slotted, ranges),
        wide_names=tuple(f"{c.name}_{n}" for n in range(1, _SLOTS_OFFERED + 1) for c in (*factors, slotted[-2])),
        extra=partial(_survey_column, slotted, modes),
        check=partial(_check_survey, stress.factor_names, ranges),
        group="respondent",
        harmless=tuple(_METADATA.split()),
        describe=_describe_survey,
        on_edit=partial(_edit_frequency, ranges),
        template=(
            {"respondent": "A", "months_used": 18, **mildest, "per_month": next(iter(ranges), 2), **seen},
            {"respondent": "A", "months_used": 18, **reference, "per_month": 0.5, **seen},
            {"respondent": "B", "months_used": 7, **mildest, "per_month": 4, **months},
        )[mildest == reference :],
    )


def _mode_column(mode: str) -> Column:
    return Column(
        f"{mode}_month",
        meaning=f"the month of use in which {mode} was first seen; empty if never",
        required=False,
        blank=True,
        at_least=0,
        labels=_NOT_SEEN,
        units=_MONTHS,
        per_group=True,
    )


def _survey_column(slotted: tuple[Column, ...], modes: tuple[Column, ...], header: str) -> Column | None:
    """A numbered column of the wide form, or the month of a failure mode that the questionnaire does not list."""
    if numbered := re.fullmatch(r"(.+?)[\s_.#-]*\(?(\d{1,3})\)?", header):
        # A factor's own name may end in a digit, so the longest stem is tried as well as the shortest.
        for stem, slot in (numbered.groups(), (header[:-1], header[-1])):
            for form in (loose, bare):
                for column in slotted:
                    if slot.isdecimal() and form(stem) in map(form, filter(form, (column.name, *column.aliases))):
                        return Column(**{**vars(column), "name": f"{column.name}_{int(slot)}", "aliases": ()})
    ending = re.fullmatch(r"(.+?)[\s_-]+month", header, re.IGNORECASE)
    if not ending or re.search(r"(^|[\s_-])(per|a|each|every)$", ending[1], re.IGNORECASE):
        return None
    return _mode_column(ending[1])


def _lengthen(slotted: tuple[Column, ...], ranges: dict[str, float], cells: pd.DataFrame) -> pd.DataFrame:
    """One row for each numbered profile that was filled in."""
    names = [column.name for column in slotted]
    slots: dict[int, dict[str, str]] = {}
    for header in cells.columns:
        stem, _, slot = header.rpartition("_")
        if header in names:
            slots.setdefault(-1, {})[header] = header
        elif stem in names and slot.isdecimal():
            slots.setdefault(int(slot), {})[stem] = header
    if set(slots) - {-1}:
        shared = cells.drop(columns=[header for headers in slots.values() for header in headers.values()])
        if "respondent" not in shared:
            shared["respondent"] = [f"row {number}" for number in cells.index]
        used = [name for name in names if any(name in headers for headers in slots.values())]
        filled = {slot: (cells[list(slots[slot].values())].to_numpy() != "").any(axis=1) for slot in sorted(slots)}
        filled[min(slots)] |= ~np.any(list(filled.values()), axis=0)  # an owner who gave none must not vanish
        require_size(sum(int(where.sum()) for where in filled.values()))
        parts = []
        for slot, where in filled.items():
            own: dict[str, Any] = {n: cells.loc[where, slots[slot][n]] if n in slots[slot] else "" for n in used}
            own |= {source_of(name): name if slot < 0 else f"{name}_{slot}" for name in used}
            parts.append(shared[where].assign(**own))
        cells = pd.concat(parts).sort_index(kind="stable").astype(object)
    if "frequency" in cells and "per_month" not in cells:
        cells = cells.rename(columns={"frequency": "per_month", source_of("frequency"): source_of("per_month")})
    return cells


def _check_survey(factors: tuple[str, ...], ranges: dict[str, float], rows: Rows) -> None:
    frame = rows.frame
    if "respondent" not in rows:
        frame["respondent"] = "row " + rows.numbers.astype(str)
        rows.note("There is no respondent column, so each row was taken as another owner.")
    _settle_frequency(rows, ranges)
    rows.reject(frame["per_month"].isna(), "per_month", "is empty. Give how often, or 0 for never.")
    profile = [name for name in (*factors, "stress") if name in rows]
    for name in profile:
        empty = frame[name].isna() if name == "stress" else frame[name] == ""
        rows.reject(empty & (frame["per_month"] > 0), name, "is empty. Give the missing answer.")

    owner = pd.factorize(frame["respondent"])[0]
    months = [name for name in frame.columns if name.endswith("_month") and name not in ("per_month", *factors)]
    for name in ("months_used", *months):
        low, high = (frame[name].groupby(owner).transform(end) for end in ("min", "max"))
        rows.reject(
            low < high,
            name,
            lambda row: (
                f"respondent {quoted(row['respondent'])} has conflicting values here. Give their rows the same."
            ),
        )
        frame[name] = low
    rows.reject(frame["months_used"].isna(), "months_used", "is empty. Give the months of use.")
    for name in months:
        rows.reject(frame[name] > frame["months_used"], name, partial(_after_use, name))

    numbers = rows.numbers
    if source_of("per_month") in rows.cells:
        rows.reject(
            numbers.groupby(owner).transform("nunique") > 1,
            "respondent",
            lambda row: f"{quoted(row['respondent'])} has several rows, but this form has one a respondent. Keep one.",
        )
    else:
        again = frame.duplicated(["respondent", *profile]) & (frame["per_month"] > 0) & ~rows.rejected[frame.index]
        if again.any():
            rows.note(
                f"A respondent gives the same profile again in {counted(int(again.sum()), 'row')} (the first is row "
                f"{numbers[again].iloc[0]}). The rates were added; delete any row that was entered twice."
            )


def _after_use(name: str, row: dict[str, Any]) -> str:
    return (
        f"the failure in month {plain(row[name])} is after the {counted(row['months_used'], 'month')} used. "
        "Correct one of them."
    )


def _settle_frequency(rows: Rows, ranges: dict[str, float]) -> None:
    """Keep the label beside the number that it stands for, so that the number can follow the questionnaire."""
    frame = rows.frame
    known = Lookup((label, label) for label in ranges)
    codes, cells = distinct(rows.cells.loc[frame.index, "per_month"])
    labels = np.array([known.get(written(cell)) or "" for cell in cells], dtype=object)[codes]
    chosen = pd.Series(labels, index=frame.index, dtype=object)
    if "frequency" in rows:
        chosen = chosen.where(chosen != "", frame["frequency"])
    worth = chosen.map(ranges).astype(float)
    frame["per_month"] = frame["per_month"].fillna(worth)
    frame["frequency"] = chosen.where(worth == frame["per_month"], "")
    if (frame["frequency"] == "").all():
        del frame["frequency"]


def _edit_frequency(ranges: dict[str, float], changes: dict[str, Any]) -> dict[str, Any]:
    if changes.get("frequency") in ranges and "per_month" not in changes:
        return changes | {"per_month": ranges[changes["frequency"]]}
    return changes


def _describe_survey(frame: pd.DataFrame) -> str:
    owners = frame.drop_duplicates("respondent")
    months = [n for n in frame.select_dtypes("number") if n.endswith("_month") and n != "per_month"]
    seen = [f"{owners[name].notna().sum():,} saw {name.removesuffix('_month')}" for name in months]
    phrase = f"{counted(len(owners), 'respondent')} in {counted(len(frame), 'row')}"
    if not months:
        return f"{phrase}, with no column for a failure's month"
    return f"{phrase}: {listing([*seen, f'{owners[months].isna().all(axis=1).sum():,} saw no failure'])}"
