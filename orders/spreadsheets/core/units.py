"""The units that may follow a header or a number, and what each is worth in its column's own unit."""

from decimal import Decimal

from orders.spreadsheets.core.columns import ValueType


def _worth(factor: str | Decimal, names: str) -> dict[str, Decimal]:
    return dict.fromkeys(names.split(), Decimal(factor))


KILOGRAMS = (
    _worth("1", "kg kgs kilo kilos kilogram kilograms quilo quilos quilogramas kgm kilogramm kilogramos chili")
    | _worth("1000", "t ton tons tonne tonnes tonelada toneladas tonnen tonnellate")
    | _worth("0.001", "g gr gram grams grama gramas gramm gramos grammi")
    | _worth("0.45359237", "lb lbs pound pounds libra libras")
    | _worth("0.028349523125", "oz")
)
PIECES = _worth("1", "pc pcs pca pcas peca pecas piece pieces un und unid unidade unidades unit units ea each")
PIECES |= _worth("1", "pce nos nr st stk stck stuck stueck pz pza pzas pzs pieza piezas ud uds unidad pezzo pezzi")
CURRENCIES = _worth("1", "r us brl usd eur gbp reais euro chf mxn cad inr")  # signs are punctuation: R$ leaves "r"
PER_MANY = _worth("0.01", "100") | _worth("0.001", "1000")  # in the header of a price

UNITS: dict[ValueType, dict[str, Decimal]] = {
    ValueType.WEIGHT: KILOGRAMS,
    ValueType.WHOLE: PIECES,
    ValueType.MONEY: CURRENCIES | PER_MANY,
    ValueType.PERCENT: _worth("1", "pct perc percent percentual"),
    ValueType.MINUTES: _worth("1", "min mins minutes minutos")
    | _worth("60", "h hr hrs hours horas")
    | _worth("1440", "days"),
    ValueType.DATE: _worth(
        "1", "ddmmyyyy ddmmaaaa ddmmyy ddmmaa mmddyyyy mmddyy yyyymmdd aaaammdd yymmdd aammdd ttmmjjjj"
    ),
    ValueType.BOOLEAN: _worth("1", "sn yn simnao yesno"),
}
