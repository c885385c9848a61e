import html
import io
import re
from unittest.mock import patch

import openpyxl
import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from orders.importing import uploads
from orders.models import Alloy, Furnace, OrderLine, Upload
from orders.spreadsheets.files import limits
from orders.tables.plant_data import tables_of
from tests.orders.spreadsheets.books import SAMPLES
from tests.support.plants import add_line, client_as

BOOK = "/plants/tiny/book/import/"
HEADER = "Pedido;Item;Peça;Liga;Qtde;Peso Bruto;Entrega"
ROW = "004100;1;P1;WCB;2;10,5;25/01/2027"


class Visit:
    """Follows the pages as a browser would, sending back the preview's hidden fields."""

    def __init__(self, content, role="planner", address=BOOK):
        self.client = client_as(role)
        file = SimpleUploadedFile("book.csv", content.encode() if isinstance(content, str) else content)
        self._show(self.client.post(address, {"file": file}, follow=True))

    def press(self, action, **fields):
        hidden = re.findall(r'type="hidden" name="([^"]+)" value="([^"]*)"', self.response.text)
        form = {html.unescape(name): html.unescape(value) for name, value in hidden} | fields | {"action": action}
        self._show(self.client.post(self.response.request["PATH_INFO"], form, follow=True))
        return self.text

    def _show(self, response):
        assert response.status_code == 200
        self.response, self.text = response, html.unescape(response.text)

    @property
    def can_import(self):
        return 'value="import"' in self.text


def test_the_preview_changes_nothing_and_the_import_stores_it(plant):
    visit = Visit(f"{HEADER}\n{ROW}", "erp")
    assert "25 Jan 2027" in visit.text
    assert not OrderLine.objects.exists()
    assert "1 new, 0 changed" in visit.press("import")
    assert (OrderLine.objects.get().history.get().history_user.username, Upload.objects.count()) == ("erp", 0)
    assert "already stored" in Visit(f"{HEADER}\n{ROW}").text


def test_the_samples_load(plant):
    Alloy.objects.bulk_create(Alloy(plant=plant, code=code) for code in ("1045", "4140", "MN12", "CF8M"))
    assert "300 new" in Visit((SAMPLES / "erp-brazil.csv").read_bytes()).press("import")
    assert "Imported" in Visit((SAMPLES / "clean.csv").read_bytes()).press("import")
    assert "0 new, 0 changed, 8 unchanged" in Visit((SAMPLES / "report.xlsx").read_bytes()).press("import")


def test_bad_cells_and_unknown_alloys_are_shown_together_once_each(plant):
    visit = Visit(
        f"{HEADER}\n{ROW}\n2;1;P2;WBC;dois;1;25/01/2027\n3;1;P3;WCB;1;x;25/01/2027\n4;1;P4;;1;1;25/01/2027\n{ROW}"
    )
    places = [(fault.row, fault.column) for fault in visit.response.context["faults"].rows]
    assert places == [
        (3, "Qtde (quantity)"),
        (3, "Liga (alloy)"),
        (4, "Peso Bruto (poured_kg)"),
        (5, "Liga (alloy)"),
        (6, "Item (line)"),
    ]
    assert "did you mean “WCB”" in visit.text
    assert not visit.can_import
    visit.press("import")
    assert not OrderLine.objects.exists()


def test_columns_and_words_are_remembered_but_the_date_order_is_asked_again(plant):
    book = "Pedido;Desenho;Liga;Qtde;Peso;Entrega;Situação\n1;P1;WCB;2;10;03/04/2027;Parado"
    visit = Visit(book)
    assert "no column for Part" in visit.text
    assert "Day first: 3 April 2027" in visit.press("update", **{"column:desenho": "part", "column:peso": "net_kg"})
    assert not visit.response.context["faults"].total
    assert "numbered 1, 2" in visit.press("update", **{"answer:dates": "day", "answer:word:status:parado": "hold"})
    visit.press("import")
    line = OrderLine.objects.get()
    assert (line.line, line.net_kg, line.due.month, line.status) == ("1", 10, 4, "hold")
    again = Visit(book)
    assert [question.key for question in again.response.context["reading"].open_questions] == ["dates"]
    again.press("forget")
    assert "word:status:parado" in [question.key for question in again.response.context["reading"].open_questions]
    assert not any(column["is_chosen"] for column in again.response.context["columns"])


def test_a_choice_not_yet_previewed_is_not_imported(plant):
    visit = Visit(f"{HEADER}\n{ROW}")
    assert "nothing was imported yet" in visit.press("import", **{"column:pesobruto": "net_kg"})
    visit.press("import")
    assert OrderLine.objects.get().net_kg == 10.5


def test_the_import_reads_the_file_again_only_if_another_was_previewed_since(plant):
    with patch.object(uploads, "read_table", wraps=uploads.read_table) as read:
        Visit(f"{HEADER}\n{ROW}").press("import")
        assert read.call_count == 1
        first, _second = (Visit(f"{HEADER}\n{ROW.replace('004100', order)}") for order in ("FIRST", "SECOND"))
        first.press("import")
        assert read.call_count == 4
    assert [line.order for line in OrderLine.objects.all()] == ["004100", "FIRST"]


def test_a_stale_preview_is_shown_again_and_cancels_nothing_unseen(plant):
    add_line(plant, "OLD")
    visit = Visit(f"{HEADER}\n{ROW}")
    add_line(plant, "LATER")
    assert "changed after this preview" in visit.press("import", cancel_missing="on")
    assert ("LATER/1" in visit.text, OrderLine.objects.filter(status="open").count()) == (True, 2)
    assert "2 cancelled" in visit.press("import", cancel_missing="on")


def test_an_upload_is_its_owners_and_is_imported_once(plant):
    visit = Visit(f"{HEADER}\n{ROW}")
    address = visit.response.request["PATH_INFO"]
    assert "no longer waiting" in client_as("erp").get(address, follow=True).text
    visit.press("import")
    assert "no longer waiting" in visit.client.post(address, {"action": "import"}, follow=True).text


@pytest.mark.parametrize(("content", "cause"), [("", "empty"), (ROW, "No header row"), ("x" * 200, "too large")])
def test_an_unusable_file_gets_its_cause_on_the_upload_page(plant, monkeypatch, content, cause):
    monkeypatch.setattr(limits, "MAX_FILE_BYTES", 100)
    assert cause in Visit(content).text


def test_the_files_text_stays_text(plant):
    visit = Visit(f"{HEADER};<b>head</b>\n<i>1</i>;1;P1;WCB;2;10;25/01/2027;<script>x</script>")
    assert not re.search("<i>|<b>|<script>x", visit.response.text)


def test_roles(plant):
    furnaces = "/plants/tiny/data/furnaces/import/"
    assert [client_as(role).post(BOOK).status_code for role in ("manager", "erp")] == [403, 200]
    assert [client_as(role).get(furnaces).status_code for role in ("erp", "planner")] == [403, 200]
    assert client_as("manager").get("/plants/tiny/book/export/").status_code == 200


def test_a_table_imports_through_the_same_pages(plant):
    visit = Visit(
        "code,reactor,capacity_kg,alloys\nF1,R1,1200,WCB\nF2,R1,300,", address="/plants/tiny/data/furnaces/import/"
    )
    assert "<del>1,000</del> → <ins>1,200</ins>" in visit.text
    visit.press("import")
    assert [furnace.capacity_kg for furnace in Furnace.objects.all()] == [1200, 300]


def test_every_table_exports_in_both_formats_and_as_a_template(plant):
    client = client_as("planner")
    for table in tables_of(plant):
        address = f"/plants/tiny/data/{table.slug}/export/"
        assert len(client.get(address, {"format": "csv"}).content.splitlines()) == table.rows(plant).count() + 1
        [headers] = openpyxl.load_workbook(io.BytesIO(client.get(address, {"blank": 1}).content)).active.values
        assert headers[0] == table.fields[0]
    assert client.get("/plants/tiny/book/export/", {"format": "pdf"}).status_code == 404
