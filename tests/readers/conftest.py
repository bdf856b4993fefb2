import pytest
from openpyxl import Workbook


@pytest.fixture
def write(tmp_path):
    def write(content, name="route.csv"):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return write


@pytest.fixture
def write_workbook(tmp_path):
    def write_workbook(**sheets):
        book = Workbook()
        book.remove(book.active)
        for name, rows in sheets.items():
            sheet = book.create_sheet(name)
            for row in rows:
                sheet.append(row)
        book.save(tmp_path / "route.xlsx")
        return tmp_path / "route.xlsx"

    return write_workbook
