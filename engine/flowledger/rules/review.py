"""What `rules check` looks for in a rule set that loads: failed examples, gaps and dead entries."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from flowledger.errors import Place, suggest
from flowledger.rules.examples import Outcome, run_examples
from flowledger.rules.model import Coverage, RuleSet, as_list

_PARAGRAPH = re.compile(r"(?P<article>[^(]+)(\((?P<first>\d+)(-(?P<last>\d+))?\).*)?")


@dataclass(frozen=True)
class Remark:
    place: Place
    text: str
    is_fault: bool = True


@dataclass(frozen=True)
class Review:
    examples: int
    paragraphs: int
    remarks: tuple[Remark, ...]


def review(rules: RuleSet, of_procedures: Iterable[Outcome] = ()) -> Review:
    """The examples of procedures are run by the layer that has the procedures."""
    outcomes = [*run_examples(rules), *of_procedures]
    remarks = [Remark(o.place, f"example of `{o.rule}`: {o.fault}") for o in outcomes if o.fault]
    for coverage in rules.coverage:
        remarks += _gaps(rules, coverage)
    remarks += _unused(rules)
    paragraphs = sum(max(count, 1) for each in rules.coverage for count in each.articles.values())
    return Review(len(outcomes), paragraphs, tuple(remarks))


def _gaps(rules: RuleSet, coverage: Coverage) -> Iterator[Remark]:
    left = {
        (article, paragraph)
        for article, count in coverage.articles.items()
        for paragraph in range(1, max(count, 1) + 1)
    }
    if not left and coverage is rules.coverage[0]:
        yield Remark(rules.head.place, "there is no coverage table: add `articles` and `coverage`.")
    touched = [name for amendment in rules.amendments for name in amendment.changes]
    listed = rules.head.get("amendments", ())
    known = {*rules.entries, *rules.quantities, *touched, *listed}
    for key, row in coverage.rows.items():
        place, parts = coverage.rows.at(key), _PARAGRAPH.fullmatch(key)
        count = coverage.articles.get(parts["article"]) if parts else None
        if not parts or count is None or int(parts["last"] or parts["first"] or 0) > count:
            yield Remark(place, f"the coverage table has `{key}`, which `articles` does not list.")
            continue
        first = int(parts["first"] or 1)
        last = int(parts["last"] or parts["first"] or max(count, 1))
        left -= {(parts["article"], paragraph) for paragraph in range(first, last + 1)}
        for name in as_list(row.get("by")):
            if name not in known:
                advice = suggest(name, known, "Correct the name.")
                yield Remark(
                    place, f"`{key}` is covered by `{name}`, which is not defined. {advice}"
                )
        if row["as"] == "open":
            yield Remark(place, f"Article {key} is open: {row['reason']}", is_fault=False)
    for article, paragraph in sorted(left):
        name = f"{article}({paragraph})" if coverage.articles[article] > 1 else article
        text = f"Article {name} of the {coverage.document} is left out of the coverage table."
        yield Remark(coverage.articles.at(article), text)


def _unused(rules: RuleSet) -> Iterator[Remark]:
    used = {name for process in rules.processes.values() for name in rules.used_by(process)}
    used |= rules.reach(n for entry in rules.entries.values() for n in entry.fields.get("data", ()))
    for item in rules.of_kind("report").values():
        said = [item.fields.get(key, "") for key in ("figures", "where", "by", "repeat", "chart")]
        said += [each.get("when", "") for each in item.fields.get("says", ())]
        used |= rules.reach(re.findall(r"\w+", str(said)))
    # A procedure that gives no quantity is called by a command of its own.
    calls = [entry.fields for entry in rules.of_kind("procedure").values()]
    used |= rules.reach(n for c in calls if not c["gives"] for n in c.get("with", {}).values())
    for name, quantity in rules.quantities.items():
        if name not in used and quantity.kind not in ("fact", "output"):
            text = f"{quantity.kind} `{name}` is unused: no result or check depends on it."
            yield Remark(quantity.entry.place, text, is_fault=False)
