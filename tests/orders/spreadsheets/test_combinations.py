"""Generated books, saved in random combinations of conventions. Each reads right or asks; none reads wrong."""

import csv
import io
import os
import random
from datetime import date, timedelta

from orders.spreadsheets.recognition.conventions import LOCALES
from tests.orders.spreadsheets.books import read, rows, workbook

ROUNDS = int(os.environ.get("FORNADA_FUZZ_ROUNDS", "80"))
HEADERS = {
    "order": ["order", "Order No", "SALES ORDER", "Nº Pedido"],
    "line": ["line", "Item", "Seq.", "Linha"],
    "customer": ["Customer", "Cliente"],
    "part": ["part", "Part No", "Cód. Peça", "MODELO", "Pattern"],
    "alloy": ["Grade", "Material", "Liga"],
    "quantity": ["quantity", "Qty", "Qtde."],
    "poured_kg": ["poured_kg", "Pour Weight (kg)", "Peso\nBruto"],
    "unit_price": ["Price", "Preço Unit."],
    "scrap_pct": ["Scrap", "Refugo (%)"],
    "due": ["due", "Due Date", "Prazo", "Data de Entrega"],
    "notes": ["Obs.", "Salesperson", ""],
}
DATES = {
    "pt-BR": ["%d/%m/%Y", "%d/%m/%y", "%d.%m.%Y", "%d/%m/%Y %H:%M", "%Y-%m-%d", "%d-%b-%y"],
    "en-GB": ["%d/%m/%Y", "%d %B %Y", "%a %d %b %Y", "%Y-%m-%dT%H:%M:%S"],
    "en-US": ["%m/%d/%Y", "%m-%d-%y", "%m/%d/%Y %I:%M %p", "%b %d, %Y"],
}


def generated_rows(chance):
    return [
        {
            "order": f"{41 + number // 2:06}",
            "line": str(number % 2 + 1),
            "customer": chance.choice(["Pé & Mó, Ltda", "Total Energies", 'Válvulas "Aço"; SA', "Total", "Soma\nSul"]),
            "part": chance.choice(["PC-1", "00123", "1234", "12.500", "TOTAL-7"]),
            "alloy": chance.choice(["WCB", "1045", "1.4408"]),
            "quantity": chance.choice([1, 12, 1000, 2500]),
            "poured_kg": chance.choice([1.25, 12.345, 0.5, 1000, 1234.5, 7]),
            "unit_price": chance.choice([1500, 23272.94, 9.9, 1_250_000]),
            "scrap_pct": chance.choice([0, 5, 2.5]),
            "due": (date(2027, 1, 1) + timedelta(days=chance.randrange(300))).isoformat(),
        }
        for number in range(chance.choice([1, 2, 3, 8]))
    ]


def typed(book, locale, chance):
    """The rows as text, under the locale's conventions."""
    marks = str.maketrans(",.", chance.choice([".,", "\xa0,"]) if locale == "pt-BR" else ",.")
    grouping, day = chance.choice(["", ","]), chance.choice(DATES[locale])
    currency = chance.choice(["", {"pt-BR": "R$\xa0", "en-GB": "£", "en-US": "$"}[locale]])
    forms = {
        "quantity": chance.choice(["d", ".2f", ".3f"]),
        "poured_kg": chance.choice([".10g", ".3f"]),
        "unit_price": chance.choice([".10g", ".2f"]),
        "scrap_pct": ".10g",
    }
    for row in book:
        text = row | {key: format(row[key], grouping + form).translate(marks) for key, form in forms.items()}
        text["unit_price"] = currency + text["unit_price"]
        text["scrap_pct"] += chance.choice(["", "%"])
        yield text | {
            "due": date.fromisoformat(row["due"]).strftime(day),
            "notes": chance.choice(["", "urgente", "1.5"]),
        }


def saved(book, locale, chance):
    keys = chance.sample(list(HEADERS), len(HEADERS))
    header = [chance.choice(HEADERS[key]) for key in keys]
    table = [[row[key] for key in keys] for row in typed(book, locale, chance)]
    top = chance.choice([[], [["Carteira de pedidos, em aberto"], []], [["Cliente:", "Todos"], ["Página 1"]]])
    table[1:1] = chance.choice([[], [[]], [*top, header]])
    total = [str(sum(row[key] for row in book)) if key == "quantity" else "" for key in keys]
    labelled = [total[0] or "Total geral", *total[1:]]
    margin = chance.choice([[], [""]])
    table = [margin + row for row in (*top, header, *table, *chance.choice([[], [total], [[], labelled]]))]
    if chance.random() < 0.15:
        return workbook(*table)
    output = io.StringIO()
    csv.writer(
        output, delimiter=chance.choice(",;\t|"), quoting=chance.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
    ).writerows(table)
    return output.getvalue().encode(chance.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"]))


def test_a_book_reads_right_or_asks():
    asked = 0
    for seed in range(ROUNDS):
        chance = random.Random(seed)
        book, locale = generated_rows(chance), chance.choice(list(DATES))
        content = saved(book, locale, chance)
        reading = read(content)
        asked += bool(reading.open_questions)
        assert not reading.faults, seed
        assert (rows(content, answers=LOCALES[locale]) if reading.open_questions else reading.rows) == book, seed
    assert 0 < asked < ROUNDS / 4
