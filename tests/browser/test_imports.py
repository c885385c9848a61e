from playwright.sync_api import expect

from tests.support.browser import assert_accessible

BOOK = """Carteira de pedidos

Nº Pedido;Item;Cliente;Desenho;Liga;Qtde;Peso Bruto (t);Preço Unit.;Entrega;Situação;Vendedor
004100;1;Bombas São João;PC-0001;WBC;2;0,25;R$ 3.447,63;03/04/2027;Aberto;Ana
004100;2;Bombas São João;PC-0002;CF8;1;1,8;R$ 24.462,74;05/04/2027;Parado;Ana
OLD;1;Usina Boa Esperança;P-OLD;WCB;3;0,1;R$ 900,00;06/04/2027;Aberto;Rui
Total;;;;;6;;;;;
"""
SET_UP = """
from tests.support.plants import add_line, make_plant
plant = make_plant("uploads")
add_line(plant, "OLD")
add_line(plant, "GONE", customer="Mineração Três Picos")
"""


def upload(page, text):
    page.set_input_files("#file", {"name": "carteira.csv", "mimeType": "text/csv", "buffer": text.encode("cp1252")})
    page.get_by_role("button", name="Preview").click()


def test_a_planner_matches_answers_corrects_and_imports(visit, demo_server):
    demo_server.shell(SET_UP)
    page = visit("/plants/uploads/book/import/")
    assert_accessible(page)
    upload(page, BOOK)
    page.get_by_label("Desenho").select_option(label="Part")
    page.get_by_role("button", name="Update the preview").click()
    expect(page.get_by_text("did you mean “WCB”?")).to_be_visible()
    assert_accessible(page)

    page.get_by_role("button", name="Yes, WCB").click()
    expect(page.get_by_text("“WBC” is now another name for WCB.")).to_be_visible()
    page.get_by_label("Day first: 3 April 2027").check()
    page.get_by_label("On hold").check()
    page.get_by_role("button", name="Use these answers").click()
    expect(page.get_by_text("No furnace can fill this mould")).to_be_visible()
    assert_accessible(page)
    page.get_by_label("Cancel this line on import").check()
    page.get_by_role("button", name="Import", exact=True).click()
    expect(page.get_by_text("2 new, 1 changed, 0 unchanged, 1 cancelled")).to_be_visible()
