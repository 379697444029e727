"""`python -m tests.rules.rules_page` rewrites the table in docs/rules.md."""

import re
from pathlib import Path

from sleepreview.domain.trace import Origin
from sleepreview.rules.catalogue import rule_info
from sleepreview.rules.order import RULES

PAGE = Path(__file__).parents[2] / "docs" / "rules.md"


def current_page():
    rows = [
        f"| `{rule.id}` | {'ours' if rule.origin is Origin.OURS else 'manual'} "
        f"| {rule_info(rule.id).summary} |"
        for rule in RULES
    ]
    table = "\n".join(["<!-- rules -->", "| id | whose | rule |", "|---|---|---|", *rows, ""])
    text = PAGE.read_text(encoding="utf-8")
    return re.sub(r"<!-- rules -->.*(?=<!-- /rules -->)", lambda _: table, text, flags=re.DOTALL)


if __name__ == "__main__":
    PAGE.write_text(current_page(), encoding="utf-8")
