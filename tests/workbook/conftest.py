import subprocess
import sys

import openpyxl
import pytest

from workbook.books import Calculated
from workbook.calculator import Calculator


@pytest.fixture(scope="session")
def in_libreoffice(libreoffice, tmp_path_factory):
    """Opens workbooks with LibreOffice's default settings, and gives what it calculates."""
    profile = f"-env:UserInstallation={tmp_path_factory.mktemp('profile').as_uri()}"

    def recalculate(*paths):
        out = tmp_path_factory.mktemp("recalculated")
        command = [libreoffice, profile, "--headless", "--convert-to", "xlsx", "--outdir", out]
        subprocess.run([*command, *paths], check=True, capture_output=True, timeout=600)
        return [_read(out / path.name) for path in paths]

    return recalculate


def _read(path):
    book = openpyxl.load_workbook(path, data_only=True, read_only=True)
    sheets = {sheet.title: list(sheet.values) for sheet in book}
    book.close()
    return Calculated(sheets)


@pytest.fixture(scope="session")
def in_calculator():
    def recalculate(*paths):
        limit = sys.getrecursionlimit()
        sys.setrecursionlimit(20_000)  # a long sum is a deep tree
        try:
            return [Calculated(Calculator(path).sheets()) for path in paths]
        finally:
            sys.setrecursionlimit(limit)

    return recalculate


@pytest.fixture(scope="session", params=["in_calculator", "in_libreoffice"])
def recalculate(request):
    return request.getfixturevalue(request.param)
