"""Small files in the formats that take more than a string to write."""

import io
import zipfile
from datetime import UTC, datetime

import openpyxl
import pyarrow as pa
import pyarrow.parquet

MOMENT = datetime(2024, 7, 11, 9, 7, tzinfo=UTC)
M3U = "#EXTM3U\n#EXTINF:215,Björk - Army of Me\n/m/a b.mp3\n\n# a remark\nhttp://example.org/b\n"
XSPF = """<?xml version="1.0" encoding="{encoding}"?>{doctype}
<playlist version="1" xmlns="http://xspf.org/ns/0/"><title>Mine</title><trackList>
<track><location>file:///m/a%20b.mp3</location><title>{title}</title><creator>Björk</creator>
<duration>215000</duration></track><track><creator>A</creator><title>Two</title></track>
</trackList></playlist>"""


def xspf(title="Army of Me", doctype="", encoding="utf-8"):
    return XSPF.format(title=title, doctype=doctype, encoding=encoding).encode(encoding)


def parquet(**columns):
    data = io.BytesIO()
    pyarrow.parquet.write_table(pa.table(columns), data)
    return data.getvalue()


def workbook(number_format="General", **sheets):
    book, data = openpyxl.Workbook(), io.BytesIO()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
        sheet["A2"].number_format = number_format
    book.save(data)
    return data.getvalue()


def zipped(files):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return data.getvalue()
