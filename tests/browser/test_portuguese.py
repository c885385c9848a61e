"""A planner whose browser asks for Portuguese."""

from playwright.sync_api import expect

from tests.support.workbench import press, replanned

SET_UP = """
from tests.support.plants import add_line, make_plant
add_line(make_plant("brasil"), "A", quantity=2, poured_kg=400.5, unit_price=4500)
"""


def test_a_planner_edits_reweights_and_releases_in_portuguese(visit, demo_server):
    demo_server.shell(SET_UP)
    page = visit("/plants/brasil/data/furnaces/", locale="pt-BR")
    page.get_by_role("link", name="F1").first.click()
    page.get_by_label("Capacidade (kg)").fill("1200.5")
    press(page, "Salvar")
    expect(page.get_by_role("cell", name="1.200,5")).to_be_visible()

    page.get_by_role("link", name="Plano", exact=True).click()
    replanned(page, lambda: press(page, "Planejar"))
    slider = page.get_by_role("slider", name="Margem")
    replanned(page, lambda: slider.press("ArrowRight"))
    page.reload()
    expect(slider).to_have_value("1.1")
    expect(page.locator("output[for=weight-margin]")).to_have_text("× 1,1")
    expect(page.get_by_text("receita de R$ 9.000")).to_be_visible()

    page.get_by_text("Liberar…").click()
    press(page, "Liberar para a produção")
    page.get_by_role("link", name="Fichas de produção").click()
    expect(page.get_by_text("801 de 1.200 kg")).to_be_visible()
