"""Colours for paper. Those that stand side by side differ in lightness too."""

from sleepreview.checks.verdicts import Outcome

INK, MUTED, RULE, WASH = "#1b2330", "#5a6575", "#d0d6df", "#eef1f5"
ACCENT, BAD = "#0067b0", "#bf3217"

OUTCOME_FILLS = {Outcome.MET: "#8fd3b6", Outcome.VIOLATED: BAD, Outcome.UNTESTABLE: "#ececec"}
OUTCOME_INKS: dict[str, str] = {
    Outcome.MET: "#0a7550",
    Outcome.VIOLATED: BAD,
    Outcome.UNTESTABLE: MUTED,
}
