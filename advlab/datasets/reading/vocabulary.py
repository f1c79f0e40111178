"""Words that say what a column or a row is for."""

import re
from collections.abc import Callable, Sequence
from itertools import takewhile


def letters(name: str) -> str:
    return re.sub(r"[\W_]", "", name.casefold())


def shared_length(names: Sequence[Sequence[str]]) -> int:
    """How many letters, or parts of a path, all start with. Python 3.15 deprecates os.path.commonprefix."""
    return len(list(takewhile(lambda items: len({*items}) == 1, zip(*names, strict=False))))


def _whole(pattern: str) -> Callable[[str], bool]:
    """A test of the whole name, whatever its case and punctuation."""
    fits = re.compile(pattern).fullmatch
    return lambda name: bool(fits(letters(name)))


def _any_word(pattern: str) -> Callable[[str], bool]:
    """A test of each word in a name such as "body_mass_g" or "orderDate"."""
    fits = re.compile(pattern).fullmatch
    return lambda name: any(fits(word.casefold()) for word in _WORD_BREAK.split(name))


_WORD_BREAK = re.compile(r"[\W_]+|(?<=[a-z])(?=Date|Train|Test)")
_GROUPING = "type|category|group|kind|gruppe|kategorie"  # these name a feature about as often as the classes
_TIME = "years?|yr|month|day|week|hours?|hr|time"
_PART = "train(?:ing)?|test(?:ing)?|val(?:id(?:ation)?)?|dev|eval|holdout|held_?out"

is_label_name = _whole(
    r"(class|target)?(label|class|target)(s|es|name|id)?|klasse|classe|clase|klasa|etiqueta|étiquette"
    r"|класс|метка|类别|标签|ラベル|クラス|클래스|레이블"
)
is_likely_label_name = _whole(
    rf"species|variety|outcome|diagnosis|digit|lette?r|y|art|espèce|especie|вид|{_GROUPING}"
)
is_grouping_name = _whole(_GROUPING)
is_outcome_name = _whole(
    r"(is|has)?(survived|survival|alive|died|dead|death(event)?|passed|failed|(machine)?failure|success|result"
    r"|churn(ed)?|exited|attrition|default(ed|payment.*)?|fraud|spam|approved|accepted|admit(ted)?|purchased"
    r"|clicked|converted|won|(heart)?disease|(tenyear)?chd|diabetes|stroke|cancer|malignant|quality"
    r"|(loan)?status|potability|raintomorrow)"
)
is_id_name = re.compile(r"(?i:(^|[\W_])(id|uid|uuid)$|^id[\W_])|[a-z](Id|ID)$").search
is_serial_name = _whole(
    r"(sample|specimen|serial|s[lr]|record|case|subject|patient|participant|student|employee|customer|client"
    r"|passenger|user|member|account|invoice|ticket|phone|row|obs|observation|replicate)"
    r"(code)?(id|no|nr|nbr|num|number|code)|(zip|postal|post)code|unnamed0\d*|indexlevel\d+"
)
is_row_number_name = _whole(
    r"|index|idx|row(s|id|num|number|no|names?)?|n|no|nr|num|number|unnamed\d+|case|obs|sample"
    r"|serial|code|key|ref|subject|patient|specimen"
)
is_feature_name = _whole(r"[xyz]\d*|(feature|feat|f)\d*")
is_placeholder_name = _whole(r"((v|var|col|column|att|attr|attribute)?\d+)?")  # none, or one such as V1
is_time_name = _any_word(_TIME)
is_date_name = _any_word(r"(birth)?date|datetime|timestamp|dob|birthday|born|datum|fecha|дата|日期|日付")
is_counter_name = _whole(
    r"(trial|run|rep(eat|etition|licate|lication)?|attempt|seq(uence)?|counter)(no|nr|num|number|index|idx)?"
)
# The name of one part of a data set, and that of a column which says what part each row is in.
part_name = re.compile(rf"(?i)(?:.*[_ .-])?({_PART})(?:[_ -]?(?:set|data|images))?[_ -]?\d*").fullmatch
hints_at_split = _any_word(rf"{_PART}|tr|held(out)?|split|fold|partition|(data|sub)?set")
is_split_name = _whole(
    rf"(is|in|for|use[d]?(for|in)?)({_PART})(set|data|row|sample)?|train|test|validation|holdout|heldout"
    rf"|({_PART})(set|flag|mask|split|indicator|(or|vs)?test(split|flag)?)"
    r"|(data|cv|k|strat)?(split|fold|partition|subset)s?(id|no|index|idx|flag)?"
)
is_quantity_name = _any_word(
    rf"{_TIME}|age|duration|dose|count|size|length|width|height|depth|weight"
    r"|mass|area|volume|distance|speed|temp|temperature|pressure|price|cost|amount|income|salary|population"
    r"|score|value|total|rate|revenue|sales|balance|wage|mileage|altitude|elevation|frequency|energy"
)
is_summary = _whole(
    r"(grand)?totals?|sum|mean|average|summe|gesamt|mittelwert|totale|somme|moyenne|suma|итого|всего|合计|合計|합계"
)
