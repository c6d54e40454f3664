"""`flowledger rules`: reads rule sets and amendments, with no study."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer
from typer import Argument, Option

from flowledger.cli.console import say
from flowledger.cli.options import Amendments, Force, Methodology, Without

if TYPE_CHECKING:
    from flowledger.rules.model import RuleSet

app = typer.Typer(
    help="List, show, check and compare rule sets and amendments.", no_args_is_help=True
)


def load(
    name: str, amendments: list[str] | None, without: list[str] | None, base: str | None = None
) -> tuple[RuleSet, str]:
    """A version, or an amendment on its base; and in that case the amendment's name."""
    from flowledger.rules import catalogue
    from flowledger.rules.catalogue import Wanted
    from flowledger.rules.compile import build

    version, added, own = Wanted(name), [Wanted(each) for each in amendments or ()], ""
    if catalogue.is_amendment(version):
        own, its_base, needed = catalogue.base_of(version)
        version, added = Wanted(base) if base else its_base, [*needed, *added, Wanted(name)]
    left_out = [Wanted(each, place="--without") for each in without or ()]
    return build(catalogue.gather(version, added, left_out)), own


@app.command("list")
def list_all() -> None:
    """List the installed versions and amendments."""
    from flowledger.render.summary import aligned
    from flowledger.rules import catalogue

    for heading, paths in (
        ("Versions", catalogue.versions()),
        ("Amendments", catalogue.amendments()),
    ):
        heads = {name: catalogue.head_of(path) for name, path in paths.items()}
        marked = {n: f"{n} ({h['status']})" if "status" in h else n for n, h in heads.items()}
        say(
            f"{heading}\n"
            + aligned([(f"  {marked[n]}", h.get("title", "")) for n, h in heads.items()])
        )


@app.command()
def show(
    name: Annotated[str, Argument(help="A version or an amendment: its name or its path.")],
    entry: Annotated[str | None, Argument(help="One rule, parameter or other entry.")] = None,
    coverage: Annotated[bool, Option("--coverage", help="Show the coverage table.")] = False,
    amendments: Amendments = None,
    without: Without = None,
) -> None:
    """Show parameters, readings and rules, with their articles."""
    from flowledger.render import ruletext

    rules, own = load(name, amendments, without)
    if coverage:
        lines = ruletext.coverage_text(rules)
    elif entry:
        lines = ruletext.one_entry_text(rules, entry)
    elif own in (amendment.name for amendment in rules.amendments):
        lines = ruletext.amendment_text(rules, rules.amendment(own))
    else:
        lines = ruletext.rule_set_text(rules)
    say("\n".join(lines))


@app.command()
def check(
    names: Annotated[
        list[str] | None,
        Argument(help="Versions or amendments; by default all installed versions."),
    ] = None,
    methodology: Methodology = None,
    amendments: Amendments = None,
    without: Without = None,
) -> None:
    """Run the worked examples, and look for gaps and unused parameters."""
    from flowledger.render.pages import count
    from flowledger.rules import catalogue
    from flowledger.rules.review import review
    from flowledger.runs.procedures.worked import procedure_examples

    faults = 0
    chosen = names or ([methodology] if methodology else amendments)
    for name in chosen or catalogue.versions():
        rules = load(name, amendments, without, methodology)[0]
        found = review(rules, procedure_examples(rules))
        own = sum(remark.is_fault for remark in found.remarks)
        examples, paragraphs = (
            count(found.examples, "worked example"),
            count(found.paragraphs, "paragraph"),
        )
        say(f"{name}: {examples}, {paragraphs}, {count(own, 'fault')}")
        for remark in found.remarks:
            say(f"  {'fault' if remark.is_fault else 'note'}: {remark.place}: {remark.text}")
        faults += own
    raise typer.Exit(1 if faults else 0)


@app.command()
def diff(
    first: Annotated[str, Argument(metavar="A", help="A version, or an amendment on its base.")],
    second: Annotated[str, Argument(metavar="B", help="The one to compare with it.")],
    out: Annotated[
        Path | None, Option("--out", metavar="DIR", help="Also write the typeset page.")
    ] = None,
    force: Force = False,
) -> None:
    """Show what two rule sets say differently, and tell rewordings from changes."""
    from flowledger.analysis import rulediff
    from flowledger.render.comparison.rulesets import diff_page, diff_text
    from flowledger.runs.output import whole_folder

    found = rulediff.diff(load(first, None, None)[0], load(second, None, None)[0])
    lines = list(diff_text(found))
    if out is not None:
        read = [Path(name) for name in (first, second) if Path(name).exists()]
        with whole_folder(out, force, read) as folder:
            (folder / "index.html").write_text(diff_page(found), encoding="utf-8")
        lines += ["", str(out / "index.html")]
    say("\n".join(lines))
