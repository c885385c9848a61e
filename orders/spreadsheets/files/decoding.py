"""Bytes to text. Statistical detectors guess badly on short files, so only the encodings of real exports are tried."""

import codecs
import re

from django.utils.translation import gettext as _

from orders.spreadsheets.core.faults import SheetError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_SAMPLE_BYTES = 200_000
_UTF8_LETTER = re.compile(rb"[\xc2\xc3][\x80-\xbf]|\xe2\x80[\x80-\xbf]")
_CONTROL = re.compile("[\x01-\x08\x0e-\x19\x1c-\x1f]")
_OTHER_SCRIPT = re.compile(r"(?!(.)\1\1)(?:[À-ÿ]{5}|[¡-ÿ]{7})")
_NOT_WESTERN = re.compile("[‚ƒ„†‡ˆ‰‹›¢¡¤Æ\ufffd]")
_PORTUGUESE = set("áàâãçéêíóôõúüÁÀÂÃÇÉÊÍÓÔÕÚÜºª°\xa0")
# Undoes "surrogateescape", reading each byte that was not UTF-8 as Windows-1252.
_STRAY_BYTES = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(0x80, 0x100)}


def decode(content: bytes) -> str:
    encoding = _wide_encoding(content)
    try:
        text = content.decode(encoding or "utf-8-sig")
    except UnicodeDecodeError:
        if encoding:
            raise SheetError(_("The file is damaged or cut short. Export it again.")) from None
        text = _legacy_text(content)
    sample = text[:_SAMPLE_BYTES]
    if len(_CONTROL.findall(sample)) > 2 + len(sample) // 50:
        raise SheetError(_("This is not a spreadsheet. Save it as XLSX or CSV."))
    return text


def _wide_encoding(content: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows as a zero in every other byte.
    even, odd = content[0:2000:2], content[1:2000:2]
    for high, low, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if high.count(0) > len(high) * 0.7 and low.count(0) < len(low) * 0.1:
            return encoding
    return None


def _legacy_text(content: bytes) -> str:
    sample = content[:_SAMPLE_BYTES]
    if content.startswith(codecs.BOM_UTF8) or _is_partly_utf8(sample):
        return content.decode("utf-8-sig", "surrogateescape").translate(_STRAY_BYTES)
    western = sample.decode("cp1252", "replace")
    if _NOT_WESTERN.search(western):
        # Excel also offers "CSV (MS-DOS)" and "CSV (Macintosh)".
        for encoding in ("cp850", "mac_roman"):
            if {letter for letter in sample.decode(encoding) if not letter.isascii()} <= _PORTUGUESE:
                return content.decode(encoding)
    text = content.decode("cp1252", "replace")
    if "\ufffd" in text or _OTHER_SCRIPT.search(western):
        raise SheetError(
            _("The file is not text in a known encoding (UTF-8, UTF-16, Windows-1252). Save it as XLSX or CSV UTF-8.")
        )
    return text


def _is_partly_utf8(sample: bytes) -> bool:
    """True for a file edited or joined on two systems. Windows-1252 text has such pairs of bytes only by chance."""
    letters = len(_UTF8_LETTER.findall(sample))
    return letters > 2 or letters >= sample.decode("utf-8", "replace").count("\ufffd") > 0
