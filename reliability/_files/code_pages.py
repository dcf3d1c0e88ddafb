"""Which of the older code pages a text was saved in.

Digits are the same in all of them, so the choice decides only names, units and dashes.
"""

import re
from collections import Counter
from collections.abc import Sequence

from .cells import name_key

# Of those that read equally well, the first is taken. Windows-1252 includes Latin-1's letters.
CODE_PAGES = {
    "cp1252": "Windows-1252",
    "cp1250": "Windows-1250",
    "cp1251": "Windows-1251",
    "mac_roman": "Mac Roman",
    "cp850": "DOS code page 850",
    "cp437": "DOS code page 437",
}

_SAMPLE_BYTES = 200_000
_WORD = re.compile(r"[A-Za-z\x80-\U0010ffff]+")
_SIGNS = "–—°µ±²³·×€£§‰≤≥½¼¾“”‘’«»…\xa0Øøº"
_IN_UNITS = "°µ·’–\xa0²³"
# A word is spelt in one language, which tells é from č where both are letters.
_ALPHABETS = (
    "äöüß",
    "àâçéèêëîïôùûœ",
    "áéíóúñü",
    "áàâãçéêíóôõú",
    "àèéìòù",
    "åäöæøé",
    "áčďéěíňóřšťúůýž",
    "ąćęłńóśźż",
    "áéíóöőúüű",
    "čćđšž",
    "ăâîşţ",
)
_CYRILLIC = re.compile("[А-ЯЁЄІЇ]?[а-яёєії]+|[А-ЯЁЄІЇ]+|[кМГм][А-Я][а-я]?")


def guess_code_page(data: bytes, names: Sequence[str]) -> str:
    """The code page that spells the expected names, and gives the most likely words."""
    sample = b"\n".join(line for line in data.splitlines() if not line.isascii())[:_SAMPLE_BYTES]
    wanted = [name_key(name) for name in names if not name.isascii()]

    def score(page: str) -> tuple[bool, int, int]:
        text = sample.decode(page, errors="replace")
        words = Counter(word for word in _WORD.findall(text) if not word.isascii())
        folded = name_key(text) if wanted else ""
        likely = sum(count * _likelihood(word) for word, count in words.items())
        return "\ufffd" not in text, sum(name in folded for name in wanted), likely

    return max(CODE_PAGES, key=score)


def _likelihood(word: str) -> int:
    """2 for a likely word or sign, 1 for a possible one, and 0 for a garbled one."""
    core = word.strip(_SIGNS)
    if core.isascii():
        # A unit or a dash is likelier than another sign that clings to a word.
        return 2 if word in "–—°±" or re.fullmatch(r"°[CFK]?|µ\w{1,3}|\w?m[²³]", word) else 1
    if _CYRILLIC.fullmatch(core):
        return 2 if len(core) > 1 else 0
    letters = core.translate(dict.fromkeys(map(ord, _IN_UNITS)))
    if letters.isascii():
        return int(re.search("[a-z]{2}[°µ²³][a-z]|[a-z][²³][a-z]", core) is None)
    accented = {letter for letter in letters.lower() if not letter.isascii()}
    spelt = any(accented <= set(alphabet) for alphabet in _ALPHABETS)
    cased = letters[1:].islower() or letters.isupper()
    return 2 * (spelt and cased and any(letter.isascii() for letter in letters))
