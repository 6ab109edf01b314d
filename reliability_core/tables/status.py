"""The ways in which people write that a unit failed or survived."""

from reliability_core.tables.kind import CENSORED, FAILED
from reliability_core.tables.names import bare, loose

_YES_IS_FAILED = ("failed", "failure", "fail", "broken", "broke", "is failed", "has failed", "event", "event observed")
_YES_IS_CENSORED = ("censored", "suspended", "survived", "passed", "is censored", "right censored", "suspension")
_NEUTRAL = ("state", "result", "outcome", "fate", "censor", "censoring", "F/S", "state F or S", "pass/fail")
HEADERS = (*_NEUTRAL, *_YES_IS_FAILED, *_YES_IS_CENSORED)

_FAILED = ("failed", "f", "fail", "fails", "failure", "broken", "broke", "dead", "uncensored")
_CENSORED = (
    *("censored", "c", "s", "suspended", "suspension", "susp", "right censored", "survived", "survivor", "alive"),
    *("pass", "passed", "ok", "running", "still running", "working", "intact", "runout", "not failed", "no failure"),
    "unfailed",
)
WORDS = {loose(word): FAILED for word in _FAILED} | {loose(word): CENSORED for word in _CENSORED}
FLAGS = dict.fromkeys(("1", "1.0", "1,0", "1.00", "1,00", "yes", "y", "true"), True)
FLAGS |= dict.fromkeys(("0", "0.0", "0,0", "0.00", "0,00", "no", "n", "false"), False)


def meaning_of_yes(header: str) -> str | None:
    """What 1 or yes means under a header, if the header says. Under `status`, tools read it both ways."""
    for headers, meaning in ((_YES_IS_FAILED, FAILED), (_YES_IS_CENSORED, CENSORED)):
        if bare(header).removesuffix("yesno").removesuffix("yn").removesuffix("10") in map(bare, headers):
            return meaning
    return None
