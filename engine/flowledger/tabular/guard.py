"""Keeps text from running as a formula in a spreadsheet, in a way that can be undone.

Text that already looks guarded gets one more apostrophe, so that taking one off is always right.
"""

from __future__ import annotations

import re

# For both `re` and Arrow's RE2.
NEEDS_GUARD = r"^('*[=+\-@\t\r])"
GUARDED = r"^'('*[=+\-@\t\r])"


def guard(text: str) -> str:
    return "'" + text if re.match(NEEDS_GUARD, text) else text


def unguard(text: str) -> str:
    return text[1:] if text.startswith("'") and re.match(GUARDED, text) else text
