"""Options and output that every subcommand shares."""

import dataclasses
import json
import math
import textwrap
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

if TYPE_CHECKING:
    from reliability_core.study.study import Study
    from reliability_ui.summary import Summary

AsJson = Annotated[bool, typer.Option("--json", help="Print one JSON object.")]
Confidence = Annotated[
    float | None, typer.Option(min=0.5, max=0.999, help="Level of the intervals, as a fraction. [default: 0.90]")
]
StudyFile = Annotated[Path | None, typer.Option("--study", help="Take definitions, settings and tables from a study.")]


def load_study(path: Path | None, confidence: float | None = None) -> "Study":
    """The study at `path`, or an empty one with the default settings; `confidence` overrides its level."""
    from reliability_core.study.study import Study

    if path is None:
        study = Study()
    else:
        from reliability_core.study.file import load_study as load

        study = load(path)
    return study if confidence is None else study.replace(confidence=confidence)


def _jsonable(value: Any) -> Any:
    if dataclasses.is_dataclass(value) and not isinstance(value, type):
        value = dataclasses.asdict(value)
    elif hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, dict):
        return {key: _jsonable(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_jsonable(item) for item in value]
    # JSON has no infinity: a bound that does not exist is null.
    return None if isinstance(value, float) and not math.isfinite(value) else value


def emit(summary: "Summary", keys: dict[str, Any], as_json: bool) -> None:
    """Print `keys` and the cautions as JSON, or the summary as text."""
    if as_json:
        cautions = {
            "warnings": [caution.message for caution in summary.cautions],
            "warning_codes": [caution.code for caution in summary.cautions],
        }
        print(json.dumps(_jsonable(keys | cautions), indent=2, allow_nan=False))
        return
    print(textwrap.fill(summary.sentence, 100), end="\n\n")
    width = max((len(item.label) for item in summary.figures), default=0)
    for item in summary.figures:
        print(f"  {item.label:<{width}}  {item.value}" + (f"  ({item.detail})" if item.detail else ""))
    for caution in summary.cautions:
        print("\n" + textwrap.fill(f"Caution: {caution.message}", 100))
