"""An explanation as a tree of text."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import islice

from flowledger.analysis.derivation import CARRIED, TERM, Step
from flowledger.analysis.explain import Explanation
from flowledger.rules.path import is_blank

_LARGEST = 3
_LONG = 120  # lines
_SHORTENED = "Conditions and the smaller terms of sums are not derived here; --all derives them."


def explanation_text(
    explanation: Explanation, depth: int | None = None, whole: bool = False
) -> str:
    """Unless `whole`, a long sum shows its largest terms, and the study's structure is left out.

    A derivation that is still long is shortened, and followed by its main steps.
    """
    writer = _Writer(depth, whole)
    lines = list(islice(writer.lines(explanation.tree), None if whole else _LONG + 1))
    blocks = [[explanation.heading], lines]
    if len(lines) > _LONG and not whole:
        writer = _Writer(depth, whole, short=True)
        blocks[1:] = [[*writer.lines(explanation.tree)], [_SHORTENED]]
        if len(main := list(_main_steps(explanation))) > 1:
            blocks.append(["In short", *main])
    if explanation.standing:
        blocks.append(list(writer.lines(explanation.standing)))
    if explanation.findings:
        blocks.append(["Findings", *(f"  {finding}" for finding in explanation.findings)])
    return "\n\n".join("\n".join(block) for block in blocks)


def _main_steps(explanation: Explanation) -> Iterator[str]:
    """The subject's own result columns that a formula gave, from the inputs up."""
    seen: set[Step] = set()
    columns = {*explanation.columns, explanation.tree.quantity}

    def walk(step: Step) -> Iterator[str]:
        if step not in seen and step.type.kind == "number":
            seen.add(step)
            for each in step.inputs:
                yield from walk(each)
            if step.quantity in columns and step.formula and set(step.at) <= {"scenario"}:
                yield f"  {_head(step)}  {step.title}"

    return walk(explanation.tree)


class _Writer:
    def __init__(self, depth: int | None, whole: bool, short: bool = False) -> None:
        self._short = short
        self._depth = depth
        self._whole = whole
        self._seen: set[Step] = set()
        self._said: set[object] = set()

    def lines(self, step: Step, level: int = 0, folded: bool = False) -> Iterator[str]:
        head = _head(step)
        if step in self._seen and (step.inputs or step.formula):
            yield f"{head}  (see above)"
            return
        if (folded or level == self._depth) and step.inputs:
            yield f"{head}  {step.title}".rstrip()
            return
        self._seen.add(step)
        children = self._children(step)
        if step.formula or step.inputs or level == 0 or self._has_news(step):
            yield f"{head}  {step.title}".rstrip()
            details = list(self._details(step))
        else:
            yield f"{head}  ({step.source})"
            details = list(self._readings(step))
        yield from (f"{'│' if children else ' '} {line}" for line in details)
        for position, child in enumerate(children, start=1):
            first, rest = ("└─ ", "   ") if position == len(children) else ("├─ ", "│  ")
            if isinstance(child, str):
                below: Iterable[str] = [child]
            else:
                below = self.lines(
                    child, level + 1, self._folds(step, child, children[: position - 1])
                )
            yield from ((rest if number else first) + line for number, line in enumerate(below))

    def _has_news(self, step: Step) -> bool:
        return bool(step.choices) and step.choices not in self._said

    def _folds(self, parent: Step, step: Step, before: list[Step | str]) -> bool:
        """A mere condition, or a further member of a quantity that has just been derived."""
        is_condition = step.type.kind != "number" and parent.type.kind == "number"
        is_further = parent.kind != CARRIED and any(
            isinstance(each, Step) and each.quantity == step.quantity for each in before
        )
        return self._short and (is_condition or is_further)

    def _details(self, step: Step) -> Iterator[str]:
        # A rule's formula and source are given once, and not again for each border or hub.
        is_new = step.kind != TERM and (step.quantity, step.source) not in self._said
        self._said.add((step.quantity, step.source))
        if step.formula and is_new:
            yield f"= {step.formula}"
        if step.numbers.strip('"') not in (
            "",
            step.formula,
            step.shown.removesuffix(f" {step.type.unit}"),
        ):
            yield f"= {step.numbers}"
        if not step.worked_on or step.choices not in self._said:  # once for each procedure
            yield from step.choices
        self._said.add(step.choices if step.worked_on else None)
        if is_new:
            yield step.source
        yield from self._readings(step)

    def _readings(self, step: Step) -> Iterator[str]:
        for name, text in step.readings.items():
            if name not in self._said:
                self._said.add(name)
                yield f"reading {name}: {text}"

    def _children(self, step: Step) -> list[Step | str]:
        if self._whole:
            return list(step.inputs)
        inputs = [each for each in step.inputs if each.kind != "fact"]
        # Options are listed under a procedure's first output only.
        inputs = [e for e in inputs if step.kind != "output" or e not in self._seen]
        groups: dict[str, list[Step]] = {}
        for each in inputs:
            groups.setdefault(each.quantity, []).append(each)
        children: list[Step | str] = []
        for name, group in groups.items():
            shown = _largest(group) if step.formula and step.kind != "output" else group
            if self._short and step.formula:
                is_number = group[0].type.kind == "number"
                shown = sorted(shown, key=_smallness) if is_number else shown[:_LARGEST]
            children += shown
            if len(shown) < len(group):
                children.append(f"{len(group) - len(shown)} more of {name}; --all shows them")
        return children


def _head(step: Step) -> str:
    if step.kind == TERM:
        return f"for {', '.join(step.at.values())}: {step.quantity} = {step.shown}"
    return step.name if step.type.kind == "list" and step.inputs else f"{step.name} = {step.shown}"


def _smallness(step: Step) -> float:
    return 0 if is_blank(step.value) else float(-abs(step.value))


def _largest(group: list[Step]) -> list[Step]:
    if len(group) <= _LARGEST + 1 or group[0].type.kind != "number":
        return group
    ranked = sorted(group, key=_smallness)[:_LARGEST]
    return [step for step in ranked if step.value != 0] or ranked[:1]
