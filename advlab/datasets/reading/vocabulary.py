"""Words that say what a column or a row is for."""

import re

_LABEL = re.compile(
    r"(class|target)?(label|class|target)(s|es|name|id)?|klasse|classe|clase|klasa|etiqueta|étiquette"
    r"|класс|метка|类别|标签|ラベル|クラス|클래스|레이블"
)
_LIKELY_LABEL = re.compile(
    r"species|variety|type|category|group|outcome|diagnosis|digit|kind|y|art|gruppe|kategorie|espèce|especie|вид"
)
_ID = re.compile(r"(?i:(^|[\W_])(id|uid|uuid)$|^id[\W_])|[a-z](Id|ID)$")
_ROW_NUMBER = re.compile(
    r"|index|idx|row(s|id|num|number|no|names?)?|n|no|nr|num|number|unnamed\d+|case|obs|sample"
)
_COORDINATE = re.compile(r"[xyz]\d*|(feature|feat|f)\d*")
_SUMMARY = re.compile(
    r"(grand)?totals?|sum|mean|average|summe|gesamt|mittelwert|totale|somme|moyenne|suma|итого|всего|合计|合計|합계"
)


def _letters(name: str) -> str:
    return re.sub(r"[\W_]", "", name.casefold())


def is_label_name(name: str) -> bool:
    return bool(_LABEL.fullmatch(_letters(name)))


def is_likely_label_name(name: str) -> bool:
    return bool(_LIKELY_LABEL.fullmatch(_letters(name)))


def is_id_name(name: str) -> bool:
    return bool(_ID.search(name))


def is_row_number_name(name: str) -> bool:
    return bool(_ROW_NUMBER.fullmatch(_letters(name)))


def is_feature_name(name: str) -> bool:
    return bool(_COORDINATE.fullmatch(_letters(name)))


def is_summary(cell: str) -> bool:
    return bool(_SUMMARY.fullmatch(_letters(cell)))
