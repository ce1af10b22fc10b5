"""Text in any usual encoding, as UTF-8."""

from __future__ import annotations

import codecs
import re
from typing import NamedTuple

from ...core.errors import InputError
from ...core.feedback import Feedback, listing

_SAMPLE_BYTES = 2**18
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_NAMES = {
    "cp1250": "Windows-1250 (Central European)",
    "cp1251": "Windows-1251 (Cyrillic)",
    "cp1252": "Windows-1252 (Western European)",
    "gb18030": "GBK (Chinese)",
    "cp932": "Shift JIS (Japanese)",
    "cp949": "EUC-KR (Korean)",
}
# Letters of Czech, Slovak, Polish and Hungarian in Windows-1250 that are signs or rare letters in Windows-1252.
_CENTRAL = re.compile(
    rb"[\x8d\x8f\x9d\x9f\x8a\x9a\x8e\x9e\xec\xcc\xfd]"
    rb"|[\xa3\xa5\xaf\xb3\xb9\xbf\x8c\xc8][A-Za-z\xc0-\xff]|[a-rt-z][\xb9\x9c\xe6](?![rn])|\xe8[nk\xed]"
    # ř stands beside a vowel, and ø is one. ő, where Portuguese would have õe.
    rb"|[\xf8\xd8][aeiouAEIOU\xe1\xed\xc1\xcd]|[aeiouAEIOU\xe1\xed\xc1\xcd][\xf8\xd8]|[\xf5\xd5](?![eE])"
    # ň and ń, where no Western language has the ò and ñ of the same bytes.
    rb"|[\xe1\xed\xf9\xc1\xcd\xd9][\xf2\xd2]|[\xf2\xd2][aoAO\xe1\xc1]|[aeoyAEOY][\xf2\xd2](?![A-Za-z\xc0-\xff])"
    rb"|[A-Za-z][\xf1\xd1](?![aeiouAEIOU\xc0-\xff])"
)
_WORD = re.compile(rb"[A-Za-z]*[\x80-\xff][A-Za-z\x80-\xff]*")
_CYRILLIC = re.compile(rb"[\xc0-\xdf\xa8\xaa\xaf\xb2]?[\xe0-\xff\xb8\xb3\xba\xbf]+")
# Shift JIS's kana and common kanji, two or more, that are not inside a Latin word.
_JAPANESE = re.compile(rb"(?<![A-Za-z\x80-\xff])(?:[\x81-\x83\x88-\x98][\x40-\x7e\x80-\xfc]){2,}(?![A-Za-z])")
_SURE_WORDS = 3
_SURE_SYLLABLES = 8
"""Korean's syllables have the bytes of about half the Chinese characters, so a few of them prove nothing."""


class Guess(NamedTuple):
    """The code page that a text was taken to be in, and those of its words that another could change."""

    encoding: str
    doubtful: list[str]

    def report(self, name: str, feedback: Feedback) -> None:
        if self.doubtful:
            feedback.warn(
                f"{name} does not state its encoding. It was read as {_NAMES[self.encoding]}, which gives "
                f"{listing(self.doubtful, 4)}. If that is wrong, save it as UTF-8, or give the encoding in "
                "“Import station records”."
            )


def find_encoding(name: str) -> str:
    """Python's name for the encoding that a user has typed, such as cp1251, Windows-1250 or GBK."""
    try:
        "a".encode(name.strip())
        return codecs.lookup(name.strip()).name
    except (LookupError, ValueError):
        raise InputError(
            f"The encoding “{name}” is unknown. Give one such as Windows-1250, Windows-1251, ISO-8859-2 or GBK."
        ) from None


def as_utf8(data: bytes, legacy: str = "") -> tuple[bytes, Guess | None]:
    """The text as UTF-8 with plain line ends. If it is not Unicode, it is in the `legacy` encoding or a guessed one."""
    encoding, guess = next((name for mark, name in _MARKS if data.startswith(mark)), ""), None
    start = data[:400]
    if not encoding and start.count(0) > len(start) // 3:
        encoding = "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    plain = not encoding and data.isascii()
    if not encoding and not plain:
        try:
            codecs.getincrementaldecoder("utf-8")().decode(data)
        except UnicodeDecodeError as error:
            guess = None if legacy else _guess(data[max(0, error.start - 1000) :][:_SAMPLE_BYTES])
            encoding = find_encoding(legacy) if legacy else guess.encoding if guess else "utf-8"
    if encoding:
        data = data.decode(encoding, "replace").encode("utf-8")
    if not plain:
        data = data.replace(codecs.BOM_UTF8, b"")
    if b"\r" in data:
        data = data.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return data.rstrip(b"\x1a\x00"), guess


def _guess(sample: bytes) -> Guess | None:
    """The likeliest code page, or None for UTF-8 with a stray byte."""
    text = sample.decode("utf-8", "replace")
    if len(re.findall(r"[^\x00-\x7f]", text)) > 3 * text.count("\ufffd"):
        return None
    # A row of dashes or dots would pass for Chinese or Japanese.
    sample = re.sub(rb"([\x80-\xff])\1\1+", b" ", sample)
    japanese = _JAPANESE.findall(sample)
    if 2 * len(b"".join(japanese)) > len(re.findall(rb"[\x80-\xff]", sample)):
        return Guess("cp932", [word.decode("cp932", "replace") for word in dict.fromkeys(japanese)])
    words = list(dict.fromkeys(_WORD.findall(sample)))
    foreign = list(filter(_is_not_latin, words))
    if foreign and 2 * len(foreign) >= sum(len(word) > 2 for word in words):
        paired = "\ufffd" not in b" ".join(foreign).decode("gbk", "replace")
        encoding = "gb18030" if paired and not all(map(_CYRILLIC.fullmatch, foreign)) else "cp1251"
        letters = set(re.findall(r"[^\W\x00-\x7f]|\ufffd", b" ".join(foreign).decode("euc_kr", "replace")))
        if (
            encoding == "gb18030"
            and len(letters) >= _SURE_SYLLABLES
            and all("가" <= one <= "힣" for one in letters)
        ):
            encoding = "cp949"
        words = foreign
    else:
        central = sum(bool(_CENTRAL.search(word)) for word in words)
        words = [
            word for word in words if word.decode("cp1250", "replace") != word.decode("cp1252", "replace")
        ]
        encoding = "cp1250" if central and 4 * central >= len(words) else "cp1252"
        words = [
            word for word in words if len(word) > 2 and not (encoding == "cp1250" and central >= _SURE_WORDS)
        ]
    return Guess(encoding, [word.decode(encoding, "replace") for word in words])


def _is_not_latin(word: bytes) -> bool:
    """Łódź and Žďár are three quarters accents, and still Latin."""
    accents = sum(byte > 127 for byte in word)
    return len(word) > 2 and accents > 0.7 * len(word) and not (accents < len(word) and _CENTRAL.search(word))
