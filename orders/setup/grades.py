"""Recognises common cast grades by their names, and says which families usually need a wash heat between them."""

import re
from typing import NamedTuple

from orders.models.alloys import Family
from orders.spreadsheets.core.words import words_of

# Words that stand beside a grade's name and do not change it.
_NOISE = re.compile(
    r"astm|asme|aisi|sae|din|en|nbr|abnt|jis|bs|uns|iso|gr|grade|grau|type|tipo|class|classe|cl|steel|aco|liga"
)
# Standards that cover several grades, each of which is known without the standard's number.
_STANDARD = re.compile(r"s?a(?:216|217|297|351|352|494|743|744|890|995)m?")

# Each pattern is matched against the whole of a name, in lower case and without spaces or punctuation.
# The first family that fits is taken.
_PATTERNS = {
    Family.MANGANESE: r"a128.*|.*hadfield.*|manganese?\d*|mn1[1-9].*|1[1-9]mn|g?x1[0-3]0mn.*|scmnh\d+|1340[13]",
    Family.WHITE_IRON: r"a532.*|.*nihard.*|(?:hi|high|alto)(?:cr|chrome|cromo).*|cr(?:1[2-9]|2\d)|gjn.*|gx[23]\d\dcr.*"
    r"|.*whiteiron.*|.*ferrobranco.*",
    Family.NICKEL: r"cw\d+m[a-z]?|cx2mw?|cy40|cz100|m3[05][a-z0-9]?|n(?:7|12)mv?|cu5mcuc|(?:inconel|monel|hastelloy).*",
    Family.STAINLESS: r"c[abcdefghkn]\d{1,2}[a-z]{0,5}\d?|h[cdefhiknptuwx](?:\d\d[a-z]*)?|14[0-9]{3}|g?x\d+cr.*"
    r"|(?:ss)?(?:30[2-9]|31[067]|321|347|41[056]|42[02]|43[01]|904)[lhs]?(?:ss)?|174ph|155ph|2205|2507|scs\d+[a-z]?"
    r"|.*(?:inox|stainless|duplex).*|s?a(?:297|351|743|744|890|995).*",
    Family.LOW_ALLOY: r"wc(?:[14569]|11)|c5|c12a?|lc[1-4]|(?:41|43|46|51|52|61|86)\d\d|52100|s?a(?:148|217|487).*"
    r"|(?:gs?)?\d\d(?:cr|ni|mo|mnmo|mncr)[a-z]*\d*|1[67]\d{3}|sccrm\d+|.*(?:lowalloy|baixaliga).*",
    Family.CARBON: r"wc[abc]|lc[abc]|10[0-9]{2}|s?a(?:27|216).*|gs(?:38|45|52|60|c25)|g[esp]\d{3}(?:gh)?|g?20mn5"
    r"|10(?:619|446|420)|sc(?:360|410|450|480)|scw\d+|.*(?:carbonsteel|carbono).*|carbon",
    Family.DUCTILE_IRON: r"(?:ggg|gjs|fcd|fgs|sg|adi)\d.*|fe\d{4,5}|a(?:536|395|897).*|604018|654512|805506|1007003"
    r"|1209002|.*(?:nodular|ductile).*",
    Family.GREY_IRON: r"(?:gg|gjl|fc|fgl|ht)\d{2,3}|a48.*|g[2-4]\d00|.*(?:cinzento|gr[ae]yiron).*",
    Family.ALUMINIUM: r"al(?:si|mg|cu|zn|umin).*|[ab]?(?:319|35[567]|360|38[034]|390|413)(?:0|t\d+)?|adc\d+|lm\d+"
    r"|ac\d{5}|ac[1-9][a-d]",
    Family.COPPER: r"c[89]\d{4}|cu(?:sn|zn|al|ni).*|.*(?:bronze|brass|latao|gunmetal).*|tm23|lg[1-4]|rg\d+",
    Family.ZINC: r"zama[ck].*|za(?:8|12|27)|znal.*",
}
_RECOGNISERS = [(family, re.compile(pattern)) for family, pattern in _PATTERNS.items()]

_STEELS = {Family.CARBON, Family.LOW_ALLOY, Family.MANGANESE}
_IRONS = {Family.GREY_IRON, Family.DUCTILE_IRON}
_OWN_METAL = {Family.ALUMINIUM, Family.COPPER, Family.ZINC}
# What a heat leaves in the lining spoils these families: chromium, nickel and manganese spoil a leaner alloy, and
# an iron's carbon spoils a steel.
_SPOILS = {
    Family.STAINLESS: _STEELS | _IRONS,
    Family.NICKEL: _STEELS | _IRONS | {Family.WHITE_IRON},
    Family.MANGANESE: set(Family),
    Family.WHITE_IRON: set(Family),
    **dict.fromkeys(_IRONS, (Family.CARBON, Family.LOW_ALLOY, Family.STAINLESS, Family.NICKEL)),
}


class Grade(NamedTuple):
    name: str  # the same for every way of writing it
    family: Family


def recognise(name: str) -> Grade | None:
    """The grade that a name stands for, if it is a common one. "ASTM A216 Gr. WCB" and "wcb" give the same."""
    whole = "".join(word for word in words_of(name) if not _NOISE.fullmatch(word)) or "".join(words_of(name))
    standard = _STANDARD.match(whole)
    for text in (whole[standard.end() :], whole) if standard else (whole,):
        for family, pattern in _RECOGNISERS:
            if pattern.fullmatch(text):
                return Grade(text, family)
    return None


def usually_needs_wash(before: str, after: str) -> bool:
    """Whether foundries usually melt a wash heat between alloys of these two families."""
    if before == after or not (before and after):
        return False
    return not _OWN_METAL.isdisjoint((before, after)) or after in _SPOILS.get(Family(before), ())
