"""Files saved by earlier releases must open for ever, and give the answers that they gave then."""

import json

import pytest

from reliability_core.study.file import VERSION, load_study, study_to_bytes
from tests.study.freeze import FIXTURES, results_of

FILES = sorted(FIXTURES.glob("*.json"))


def leaves(value, path=()):
    """Each value in a JSON document by its path, and each list's length."""
    if isinstance(value, list):
        yield (*path, "length"), len(value)
    if isinstance(value, dict | list):
        for key, item in value.items() if isinstance(value, dict) else enumerate(value):
            yield from leaves(item, (*path, key))
    else:
        yield path, value


def then_and_now(then, now):
    """Both documents at the paths of the first, because later releases may add keys."""
    then, now = dict(leaves(then)), dict(leaves(now))
    return then, {path: now.get(path, "missing") for path in then}


def test_every_format_version_has_a_fixture():
    assert {json.loads(path.read_bytes())["version"] for path in FILES} == set(range(1, VERSION + 1))


@pytest.mark.parametrize("path", FILES, ids=lambda path: path.stem)
def test_it_opens_whole(path):
    saved_again = json.loads(study_to_bytes(load_study(path)))
    then, now = then_and_now(json.loads(path.read_bytes())["study"], saved_again["study"])
    assert now == then


@pytest.mark.parametrize("path", FILES, ids=lambda path: path.stem)
def test_it_gives_its_recorded_results(path, cli):
    for command, recorded in json.loads(results_of(path).read_bytes()).items():
        result = cli(command, "--study", path, "--json")
        assert result.code == 0, result.err
        then, now = then_and_now(recorded, result.json)
        # Optimisers stop at slightly different points under other processors and library releases.
        near = {at: pytest.approx(old, rel=1e-3) if isinstance(old, float) else old for at, old in then.items()}
        assert now == near, command
