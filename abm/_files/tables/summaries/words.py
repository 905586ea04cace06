"""The labels that people give to a row of totals, means and the like."""

import re
from typing import Literal, NamedTuple

from abm._files.tables.cells import fold

Statistic = Literal["sum", "mean", "median", "max", "min", "count", "spread"]

_PLAIN: dict[Statistic, str] = {
    "sum": "total totals totais totales totaux totale totali totaal totalt subtotal subtotals "
    "subtotais subtotale soustotal grandtotal totalgeral totalgeneral totalecomplessivo "
    "eindtotaal sum sums suma somme summe somma summa somatorio somatoria sumatoria gesamt "
    "insgesamt gesamtsumme gesamtergebnis zwischensumme razem celkem osszesen yhteensa toplam "
    "jumlah итого всего сумма 合计 总计 合計 総計 Σ ∑",
    "mean": "mean means avg promedio moyenne mittelwert durchschnitt gemiddelde srednia ortalama "
    "среднее 平均 平均值",
    "median": "median mediana mediane",
    "spread": "stdev stddev standarddeviation standarderror variance desviopadrao erropadrao "
    "desvpad variancia desviacionestandar errorestandar varianza ecarttype standardabweichung "
    "varianz deviazionestandard",
}
# These also name places, people, directions and grades.
_TWO_FACED: dict[Statistic, str] = {
    "sum": "soma som all overall",
    "mean": "average media medias",
    "max": "max maximum maximo maxima massimo",
    "min": "min minimum minimo minima",
    "count": "n count contagem conteo recuento nombre anzahl",
    "spread": "sd se sem std var cv dp ep de ee",
}
_LONGEST = 40
_LETTERS = re.compile(r"[^\W\d_]+|∑")


class Label(NamedTuple):
    """What a label may stand for. One that `is_plain` seldom means anything else."""

    statistic: Statistic
    is_plain: bool


_LABELS = {
    fold(word): Label(statistic, words is _PLAIN)
    for words in (_PLAIN, _TWO_FACED)
    for statistic, listed in words.items()
    for word in listed.split()
}


def read_label(cell: str) -> Label | None:
    """The meaning of "Total:", "Std. dev." or "Plot 2 total", but not of "N2"."""
    if len(cell) > _LONGEST:
        return None
    words = [fold(word) for word in _LETTERS.findall(cell)]
    if not any(map(str.isdigit, cell)) and (whole := _LABELS.get("".join(words))):
        return whole
    found = (_LABELS.get(word) for word in words if len(word) > 3)
    return next((Label(each.statistic, is_plain=False) for each in found if each), None)
