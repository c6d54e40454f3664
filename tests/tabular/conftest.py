import pytest

from flowledger.errors import InputError
from flowledger.tabular import delimited, read_table

EXPECTED = ("cnec", "imax", "u_ref", "name", "time")


@pytest.fixture
def read(tmp_path):
    """Reads text or bytes as a table."""

    def read(content, expected=EXPECTED, **options):
        path = tmp_path / "table"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_table(path, "t", expected, **options)

    return read


@pytest.fixture(params=["careful", "bulk"])
def both_readers(request, monkeypatch):
    """Runs a test again with the reader that large files get."""
    if request.param == "bulk":
        monkeypatch.setattr(delimited, "BULK_CHARACTERS", 0)


@pytest.fixture
def refusal():
    """The message with which a call is refused."""

    def refusal(call, *arguments, **options):
        with pytest.raises(InputError) as caught:
            call(*arguments, **options)
        return str(caught.value)

    return refusal
