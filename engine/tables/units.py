"""Units of measurement, as they are written in headers and cells."""

import re

_SIMPLE = (
    r"(?:(?i:percent|celsius|kelvin|degrees?|microns?|minut(?:es?|en|os|i)|seconds?|hours?|days?|weeks?"
    r"|(?:kilo|centi|milli|micro|nano)?(?:gram|lit[er]{2}|met[er]{2}|poise)s?)|"
    r"[pnuμmcdkMG]?(?:g|[lL]|m|M|mol|s|Pa|V|W|J|N|Hz|S|Da|bar|U|eq)|h|hrs?|mins?|secs?|d"
    r"|°\s?[CF]?|[oº]C|deg\.? ?[CF]?|C|K|rpm|RPM|pp[mb]|phr|psi|atm|cP|cps|cSt|equiv\.?|eq\.|a\.?u\.?|AU|R[LF]U|IU|CFU"
    r"|mPas|kgf|kp|mA|NTU|[wvr]|wt|vol|in|lb|kcal|ratio|parts?|fraction|units?|USD|EUR|[$€£‰Å]"
    r"|[мк]?(?:г|л|м|Па|моль)|мин|ч|с|нм|мкм|об|°С|分钟|小时|分|秒|克|毫升)(?:\^?[-−]?[123])?"
)
_UNIT = re.compile(
    r"(?i:(?:wt|mol|vol|gew|w/[wv]|v/v)?[ .-]{0,2}%(?: ?\(?(?:[wvm]/[wvm]|wt|mol|vol)\)?)?)"
    rf"|\(?(?:{_SIMPLE}|1(?=/))(?:[ ·*./]{_SIMPLE}){{0,3}}(?:/\w+)?\)?"
)
_SPELLING = str.maketrans(
    {"µ": "μ", "²": "2", "³": "3", "¹": "1", "⁻": "-", "℃": "°C", "％": "%", "（": "(", "）": ")"}
)
_MOLE_SHARE = re.compile(
    r"(?<![a-z])mol(?:e|ar|aire)?[\s._-]*(?:%|pct|per ?cent|prozent)|%[\s(]*mol|摩尔(?:百分|分数)|モル%|мол\.? ?%", re.I
)
_PERCENT = re.compile(r"%|(?<![a-z])(?:pct|percent(?:age)?|prozent)(?![a-z])", re.I)
_ALSO_WORDS = {"ratio", "fraction", "part", "parts", "day", "days", "in", "vol", "min", "unit", "units", "degree"}


def is_unit(text: str) -> bool:
    return len(text) < 40 and _UNIT.fullmatch(text.translate(_SPELLING)) is not None


def is_bracketed(text: str) -> bool:
    return len(text) < 40 and re.fullmatch(r"[(\[（][^()]*[)\]）]", text) is not None


def unit_in(name: str) -> str:
    """The unit that a header gives: `Size (nm)`, `Size/nm`, `Size, nm`, `size_nm` or `% yield`. Else nothing."""
    name = name[:200].replace("（", "(").replace("）", ")").replace("％", "%")
    if _MOLE_SHARE.search(name):
        return "mol%"
    for inside in reversed(re.findall(r"[(\[]([^()\[\]]+)[)\]]", name)):
        if is_unit(inside.strip()) or inside.startswith("% "):
            return inside.strip()
    spelled = name.replace("_per_", "/")
    for gap in re.finditer(r"[/,] ?|[ _]", spelled):
        tail, set_off = spelled[gap.end() :], gap[0] not in " _"
        ratio = gap[0] == "/" and (tail.isupper() or gap.start() == 1) and tail.isalpha()  # as in S/L
        plain = set_off or (len(tail) > 1 and tail not in _ALSO_WORDS and not tail.startswith("in "))
        if plain and not ratio and is_unit(tail):
            return tail
    return "%" if _PERCENT.search(name) else ""
