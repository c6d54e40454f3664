"""HTML pages from Jinja templates, which a user's own folder of templates may override."""

from __future__ import annotations

import math
import traceback
from pathlib import Path
from typing import TYPE_CHECKING, Any

from flowledger._version import __version__
from flowledger.bundled import bundled
from flowledger.errors import InputError, Place

if TYPE_CHECKING:
    import jinja2

MISSING = "missing"
_REMEDY = "Correct the template, or remove it to get the built-in one."


def page(template: str, *, templates: Path | None = None, **context: Any) -> str:
    """A whole page. A template in `templates` may extend the built-in one as `bundled/NAME`."""
    import jinja2

    if templates is not None and not templates.is_dir():
        remedy = "Give a folder of templates, named as those that they replace."
        raise InputError(str(templates), "there is no such folder.", remedy)
    try:
        return _environment(templates).get_template(template).render(context)
    except Exception as error:
        if templates is None or isinstance(error, InputError):
            raise
        place = _blame(error, templates)
        if place is None and not isinstance(error, jinja2.TemplateError | UnicodeDecodeError):
            raise
        raise InputError(place or str(templates), _cause(error), _REMEDY) from error


def mw(value: float | None, digits: int = 1, sign: bool = False) -> str:
    """A number for reading, with no unit: `1,234.5`. With `sign`, a rise has its plus."""
    if value is None or math.isnan(value):
        return MISSING
    if math.isinf(value):
        return "unbounded"
    text = f"{abs(value):,.{digits}f}"
    if not text.strip("0.,"):
        return text
    return ("−" if value < 0 else "+" * sign) + text


def percent(share: float | None, digits: int = 1, sign: bool = False) -> str:
    """A share of one: 0.2 is `20.0%`."""
    if share is None or not math.isfinite(share):
        return MISSING
    return mw(100 * share, digits, sign) + "%"


def count(number: int, noun: str = "", plural: str = "") -> str:
    """`1,200`, or with a noun `1 row` and `1,200 rows`."""
    word = noun if number == 1 or not noun else plural or f"{noun}s"
    return f"{int(number):,} {word}".rstrip()


def _environment(templates: Path | None) -> jinja2.Environment:
    import jinja2
    from jinja2.sandbox import ImmutableSandboxedEnvironment

    built_in = jinja2.FileSystemLoader(bundled("reports"))
    own = [jinja2.FileSystemLoader(templates, encoding="utf-8-sig")] if templates else []
    environment = ImmutableSandboxedEnvironment(
        loader=jinja2.ChoiceLoader([jinja2.PrefixLoader({"bundled": built_in}), *own, built_in]),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(mw=mw, percent=percent, count=count)
    environment.globals["product_version"] = __version__
    return environment


def _blame(error: Exception, templates: Path) -> Place | None:
    """The last line of the user's templates that ran. Jinja puts them in the traceback."""
    for frame in reversed(traceback.extract_tb(error.__traceback__)):
        if Path(frame.filename).resolve().is_relative_to(templates.resolve()):
            return Place(frame.filename, frame.lineno)
    return None


def _cause(error: Exception) -> str:
    import jinja2

    if isinstance(error, RecursionError):
        return "the template extends or includes itself. The built-in one is `bundled/NAME`."
    if isinstance(error, UnicodeDecodeError):
        return "a template is not UTF-8 text."
    if isinstance(error, jinja2.TemplateNotFound):
        return f"there is no template `{error.name}`."
    return f"the template cannot be rendered: {str(error).rstrip('.')}."
