"""Bytes to text."""

import codecs
import contextlib
import itertools
import re
import unicodedata
from collections.abc import Iterable

import charset_normalizer

from advlab.datasets.reading.options import Doubt, quoted
from advlab.datasets.reading.result import Reading

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# The more widely used come first, and win a tie.
CODE_PAGES = {
    "cp1252": "Western European",
    "cp1251": "Cyrillic",
    "cp1250": "Central European",
    "cp949": "Korean",
    "gbk": "Simplified Chinese",
    "cp932": "Japanese",
    "cp950": "Traditional Chinese",
    "cp1254": "Turkish",
    "cp1253": "Greek",
    "cp1255": "Hebrew",
    "cp1256": "Arabic",
    "cp1257": "Baltic",
    "cp874": "Thai",
    "mac_roman": "Western European, Mac",
}
# Windows names the files in a zip archive in the pages of DOS.
_ZIP_PAGES = ("cp850", "cp866", "cp852", *CODE_PAGES)
# The everyday characters of each East Asian standard fill one block of its codes.
_EVERYDAY = {
    "cp949": ((0xB0A1, 0xC8FE),),
    "gbk": ((0xB0A1, 0xD7F9),),
    "cp932": ((0x8140, 0x8396), (0x889F, 0x9872)),
    "cp950": ((0xA440, 0xC67E),),
}
_WESTERN_ALPHABETS = ("äöüßé", "àâæçéèêëîïôœùûü", "áéíóúñü", "áàâãçéêíóôõú", "àèéìòù", "åäöæøé", "áðéíóúýþæö")
_ALPHABETS = {
    "cp1252": _WESTERN_ALPHABETS,
    "mac_roman": _WESTERN_ALPHABETS,
    "cp1250": ("ąćęłńóśźż", "áčďéěíňóřšťúůýžäľôĺŕ", "áéíóöőúüű", "ăâîşţ", "čćđšž"),
    "cp1254": ("çğıöşüâi̇",),
    "cp1257": ("ąčęėįšųūž", "āčēģīķļņšūž", "äöõüšž"),
}
_ALPHABETS |= {"cp850": _WESTERN_ALPHABETS, "cp852": _ALPHABETS["cp1250"]}
# Where any bytes spell letters, a wrong page shows in too many rare ones. These make up about 85% of text.
_FREQUENT = {
    "cp1251": "оеаинтсрвлкмдпуяб",
    "cp1253": "αάοόιίεέτσςνηυρπκμλ",
    "cp1255": "יוהלמרבתאשנעדםקחכס",
    "cp1256": "اليمونرتبةعدسفهكقح",
    "cp874": "านรอกเงมยลวดทสตะปบคหแ\u0e48\u0e49\u0e31\u0e35\u0e34",
}
_FREQUENT["cp866"] = _FREQUENT["cp1251"]
_USUAL_SIGNS = "°µ²³€£§±×–—‘’“”„«»…№\xa0"
_CONTROL_BYTES = re.compile(rb"[\x01-\x08\x0e-\x19]")
_FOREIGN_CELL = re.compile(rb"[^\r\n\t,;\"]{0,40}[\x80-\xff][^\r\n\t,;\"]{0,80}")
_ESCAPED_BYTE = re.compile("[\udc80-\udcff]")


def decode(content: bytes, reading: Reading) -> str:
    """The file's text, with one kind of line end and without marks and padding that carry no meaning."""
    if encoding := reading.options.encoding or _evident_encoding(content):
        try:
            text = content.decode(encoding)
        except LookupError:
            raise Doubt(f"there is no text encoding called {quoted(encoding)}", "encoding") from None
        except UnicodeError:
            raise Doubt(f"the file is not valid {encoding} text", "encoding") from None
    else:
        text = _unmarked(content, reading)
    text = text.replace("\ufeff", "").replace("\0", "").removesuffix("\x1a")
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def _evident_encoding(content: bytes) -> str | None:
    for mark, name in _MARKS:
        if content.startswith(mark):
            return name
    # In UTF-16, every other byte of a digit or separator is zero.
    head = content[:4096]
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 8 + 4 * min(even, odd):
        return "utf-16-be" if even > odd else "utf-16-le"
    if len(_CONTROL_BYTES.findall(head)) > len(head) / 100:
        raise ValueError(
            "the file is not a table: it is neither text nor of a known kind; save it as CSV or npz"
        )
    return None


def _unmarked(content: bytes, reading: Reading) -> str:
    with contextlib.suppress(UnicodeDecodeError):
        return content.decode()
    lines = (line for line in content.splitlines() if not line.isascii())
    found = (cell for line in itertools.islice(lines, 2000) for cell in _FOREIGN_CELL.findall(line[:20_000]))
    cells = list(found)
    valid = sum(not _ESCAPED_BYTE.search(cell.decode(errors="surrogateescape")) for cell in cells)
    if content.startswith(codecs.BOM_UTF8) or valid >= 0.75 * len(cells):
        reading.note("Some bytes are not UTF-8 like the rest, and were read as Western European letters.")
        text = content.decode(errors="surrogateescape")
        return _ESCAPED_BYTE.sub(lambda bad: bytes([ord(bad[0]) - 0xDC00]).decode("cp1252", "replace"), text)
    return content.decode(_likeliest_page(content, cells, CODE_PAGES, "The file", reading))


def names_encoding(names: list[bytes], reading: Reading) -> str:
    """The encoding of the names in a zip archive that does not mark them as UTF-8."""
    content = b"/".join(names)
    for encoding in filter(None, ("utf-8", reading.options.encoding)):
        with contextlib.suppress(UnicodeError, LookupError):
            if "/".join(name.decode(encoding) for name in names) == content.decode(encoding):
                return encoding
    reading.settings = ("encoding",)
    words = [word for word in content.split(b"/") if not word.isascii()]
    return _likeliest_page(content, words, _ZIP_PAGES, "The zip archive", reading)


def _likeliest_page(
    content: bytes, words: list[bytes], pages: Iterable[str], what: str, reading: Reading
) -> str:
    sample = b" ".join(list(dict.fromkeys(words))[:200])
    ranked = sorted(pages, key=lambda page: _strangeness(sample, page))
    for place, page in enumerate(ranked):
        with contextlib.suppress(UnicodeDecodeError):
            content.decode(page)
            others = [
                other for other in ranked[place + 1 :] if "\ufffd" not in sample.decode(other, "replace")
            ]
            guess = f"{what} does not say its encoding, and was read as {page}, which gives "
            guess += f"{quoted(words[0].decode(page, 'replace'))}. The numbers are not affected."
            reading.doubts.append(Doubt(guess, "encoding", choices=others[:2] or ["latin-1"]))
            return page
    raise Doubt("the file's encoding cannot be told", "encoding")


def _strangeness(sample: bytes, page: str) -> float:
    """How unlike real words the sample looks in a code page.

    charset-normalizer judges prose. A table has only a few words, so their spelling is weighed as well.
    """
    text = sample.decode(page, "replace")
    foreign = [char for char in text if not char.isascii() and char not in _USUAL_SIGNS]
    if not foreign:
        return 0.0
    odd: float = sum(not unicodedata.category(char).startswith(("L", "M")) for char in foreign)
    if page in _EVERYDAY:
        odd += sum(not _is_everyday(char, page) for char in foreign)
    elif page in _ALPHABETS:
        odd += min(sum(char.lower() not in letters for char in foreign) for letters in _ALPHABETS[page])
        odd += len(re.findall(r"[ìòù]\w", text)) / 2  # these end a word
    else:
        odd += max(0, sum(char.lower() not in _FREQUENT[page] for char in foreign) - 0.15 * len(foreign)) / 2
    if page == "cp1253":
        odd += len(re.findall(r"\b[α-ωϊϋ]{4,}\b", text))  # a Greek word of this length has an accent
    for word in re.findall(r"[^\W\d_]{2,}", text):
        odd += _misspelt(word, page in _ALPHABETS)
    match = charset_normalizer.from_bytes(sample, cp_isolation=[page], threshold=1.0).best()
    return odd / len(foreign) + (0.2 * match.chaos - 0.1 * match.coherence if match else 0.2)


def _is_everyday(char: str, page: str) -> bool:
    code = char.encode(page, "replace")
    in_block = any(low <= int.from_bytes(code) <= high for low, high in _EVERYDAY[page])
    return in_block and (page in ("cp932", "cp950") or code[-1] >= 0xA1)


def _misspelt(word: str, latin: bool) -> int:
    foreign = sum(not char.isascii() and char not in _USUAL_SIGNS for char in word)
    mixed_case = any(a.islower() and b.isupper() for a, b in itertools.pairwise(word)) or (
        word[:2].isupper() and word[-1].islower()
    )
    # Accents are a minority in Latin words, and other scripts do not mix with Latin letters.
    mixed_script = (foreign > 0.7 * len(word)) if latin else foreign < len(word)
    return foreign if mixed_case or mixed_script else 0
