"""How often the truth lies within the errors that `estimate` states. It must, nine times in ten."""

import sys
from collections import Counter
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parent.parent / "helpers"))

from known_series import HELD_OUT, TUNED, verdict

LENGTHS = (15, 20, 24, 30, 35, 45, 56, 70)


def study(name, series):
    counts, misses = Counter(), []
    for known in series:
        terms = known.terms()
        for length in (length for length in LENGTHS if length <= len(terms)):
            found = verdict(known, terms[:length])
            counts[found] += 1
            if found != "within":
                misses.append(f"  {found}: {known.name}, {length} terms")
    answered = counts["within"] + counts["outside"]
    holds = 10 * counts["within"] >= 9 * answered and 10 * counts["refused"] <= answered
    figures = f"{counts['within']} of {answered} within, {counts['refused']} refused"
    print(f"{'estimate-errors':35}{'ok' if holds else 'WRONG':7}{len(series)} {name}: {figures}")
    print(*misses, sep="\n", end="\n" * bool(misses), flush=True)
    return holds


if __name__ == "__main__":
    sys.exit(0 if all([study("tuned", TUNED), study("held out", HELD_OUT)]) else 1)
