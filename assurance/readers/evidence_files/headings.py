"""Says what a heading means, in the words of metafor, meta, RevMan, RBesT and journals' tables."""

import re
import unicodedata
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from assurance.readers.evidence_files.choices import CONTROL, TREATMENT


class Meaning(NamedTuple):
    role: str = ""
    """The role is given without an arm's number. It is empty if the heading is not known."""
    label: str = ""
    """The heading's other words, which may name an arm or an endpoint."""
    measure: str = ""
    """The measure that the heading names. It is "yi" for the names of metafor and meta, whose ratios are logarithms."""
    is_log: bool = False
    is_percent: bool = False


_PHRASES = {
    r"(confidence|credible) (intervals?|limits?)|conf int|cri": "ci",
    r"hazard ratios?|hazardratio|ahr": "hr",
    r"odds ratios?|oddsratio|aor": "or",
    r"(incidence )?rate ratios?|rateratio": "irr",
    r"risk ratios?|relative risks?|riskratio": "rr",
    r"(std|standardi[sz]ed) mean diff(erence)?|hedges( s)? g|cohen( s|s)? d": "smd",
    r"means? diff(erence)?|meandiff(erence)?|difference in means|wmd": "md",
    r"risk diff(erence)?|riskdiff(erence)?": "rd",
    r"(standard|std|st) ?err(ors?)?|s e|sem|ses": "se",
    r"(standard|std|st) ?dev(iations?)?|s d|std": "sd",
    r"effect ?sizes?": "effect",
    r"sample ?sizes?|out of": "n",
    r"(non|no|without) ?(events?|responders?|responses?|cases)": "nonevents",
    r"(person|patient) ?(years|months|days|time)|time at risk": "time",
    r"no (treatment|intervention)|(usual|standard( of)?|best supportive) care|treatment as usual": "control",
    r"per ?cent(age)?( points?)?|pct": "%",
    r"ci start": "lower",
    r"ci end": "upper",
    r"m h": "mh",
    r"log e": "log",
    r"exp (coef|b|beta)": "ratio",
}
_PHRASE = [(re.compile(rf"(?<!\S)({pattern})(?!\S)"), word) for pattern, word in _PHRASES.items()]
_GLUED = [
    re.compile(r"(se|var|v)?(log|ln)?(hr|or|rr|irr|ratio|md|smd|rd)"),
    re.compile(r"(ci|conf|hr|or|rr)?(lower|upper|low|high|lb|ub)(ci|cl|limit|bound)?"),
    re.compile(r"(se)(te)"),
    re.compile(r"(events?|total|mean|sd|[rxenm])(trt|treat|ctrl|control|placebo|[tce])i?"),
    re.compile(r"([tc])(pos|neg)"),
    re.compile(r"(study|trial)(id|name|label)"),
    re.compile(r"(n)(events?|responders?|subjects|patients|total)"),
]
_METAFOR = {
    "ai": Meaning("events", TREATMENT),
    "bi": Meaning("nonevents", TREATMENT),
    "di": Meaning("nonevents", CONTROL),
    "t1i": Meaning("time", TREATMENT),
    "t2i": Meaning("time", CONTROL),
    "sc": Meaning("sd", "c"),
    **dict.fromkeys(("xi", "ri", "y", "out1"), Meaning("events")),
    "out2": Meaning("nonevents"),
    "mi": Meaning("mean"),
    "sdi": Meaning("sd"),
    "ni": Meaning("n"),
    "ti": Meaning("time"),
    **dict.fromkeys(("yi", "te"), Meaning("estimate", measure="yi")),
    **dict.fromkeys(("sei", "sete"), Meaning("se", measure="yi")),
    "vi": Meaning("variance", measure="yi"),
    **dict.fromkeys(("oe", "ominuse"), Meaning("o_minus_e")),
}
_WHOLE = {
    "name": r"(study|studies|trials?|experts?)( (name|id|label|no|number|or subgroup|year))?|(first )?authors?"
    r"( (and )?year)?|names?|label|studlab|slab|id|source|citation|acronym",
    "year": r"(publication |pub )?year( of (study|publication))?",
    "arm": r"(study |treatment )?(arm|group)( name)?|treatments?( name)?|trt|treat|t|intervention|drug|regimen",
    "level": r"((ci|conf|confidence) )level( %)?|level|confidence",
    "weight": r"(% )?(weights?|w)( %)?",
}
_ARM_ROLES = {
    "nonevents": "nonevents failures neg",
    "mean": "mean means m",
    "sd": "sd",
    "time": "time py pyrs pyears exposure",
    "events": "event events ev responder responders response responses resp success successes cases deaths r x pos",
    "n": "n total tot subjects patients participants pts size sizes randomised randomized analysed analyzed",
}
_PRECISION_ROLES = {
    "lower": "lower low lows lb ll lo lcl lci l",
    "upper": "upper high highs ub ul hi ucl uci u",
    "se": "se",
    "variance": "variance var v",
}
_MEASURES = {
    "hr": "hazard-ratio",
    "or": "odds-ratio",
    "rr": "risk-ratio",
    "irr": "rate-ratio",
    "gmr": "ratio",
    "ratio": "ratio",
    "md": "mean-difference",
    "smd": "standardised-difference",
    "rd": "risk-difference",
    "difference": "difference",
    "diff": "difference",
    "te": "yi",
    "yi": "yi",
}


def _set(words: str) -> frozenset[str]:
    return frozenset(words.split())


_ESTIMATE = _set("estimate estimates est effect es beta coef coefficient")
ORDINALS = ("first", "second", "third", "fourth")
"""Headings that are repeated are told apart by these words."""
_ESTIMATE_FILLERS = (
    _ESTIMATE
    | set(ORDINALS)
    | _set(
        "quartile tertile decile of the for and ci cl conf limit bound log ln % "
        "adjusted adj point treatment iv mh peto fixed random giv value"
    )
)
_ARM_FILLERS = _set("no of number num nr count group grp arm with in on the % se")
_CONTROLS = _set(
    "control controls ctrl ctl cont con placebo pbo plac plb comparator reference soc sham vehicle untreated"
)
_TREATMENTS = _set("treatment treated treat trt tx exp experimental intervention int active drug test vaccine")
_PERCENTILE = re.compile(
    r"(?:[qpx]|quantile|percentile)?[ _.]?(\d{1,2}(?:[.,]\d{1,2})?)(?:\.\.?| ?%|th)?(?: ?(?:percentile|quantile))?"
)
_LEVEL = re.compile(r"(?<!\d)(?<!\d[.,])([5-9]\d(?:[.,]\d{1,3})?|2[.,]5|0[.,]5|5|10|25)(?!\d)")
_STATED_LEVEL = re.compile(
    r"(?<![\d.,])([5-9]\d(?:[.,]\d{1,3})?) ?(?:%|per ?cent)[ -]?(?:(?:one|two|[12])[ -]sided |wald )?"
    r"(?:c\.?r?[il]s?\b|conf|cred|interval|limit)"
    r"|(?:\bcis?|level|intervals?|limits|confidence)(?: (?:are|is|at|of|were)){0,2}"
    r"[ :=(]{1,3}([5-9]\d(?:[.,]\d{1,3})?) ?%"
    r"|(?:\bci|conf|confidence)[ ._]level\W{1,4}(?:is )?([5-9]\d(?:[.,]\d{1,3})?|0[.,][5-9]\d{0,2})(?!\d)",
    re.IGNORECASE,
)
_LONGEST = 150


def words_of(heading: str) -> list[str]:
    """Split a heading into words in lower case, with one word for each phrase that has an abbreviation."""
    heading = unicodedata.normalize("NFKC", heading[:_LONGEST])
    is_glued = any(pattern.fullmatch(heading.casefold()) for pattern in _GLUED)
    spaced = heading if is_glued else re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading)
    spaced = re.sub(r"(?i)\bno\.", "number ", spaced)
    written = " ".join(re.findall(r"[^\W\d_]+|\d+|%", re.sub(r"(?<=\d)i\b", "", spaced.casefold())))
    for pattern, word in _PHRASE:
        written = pattern.sub(word, written)
    words: list[str] = []
    for word in written.split():
        glued = next(filter(None, (pattern.fullmatch(word) for pattern in _GLUED)), None)
        words += filter(None, glued.groups()) if glued else [word]
    return words


def _of_an_arm(words: list[str]) -> Meaning | None:
    # In meta's Ee and Ec, the first letter stands for events.
    words = ["events", words[1]] if len(words) == 2 and words[0] == "e" and words[1] in "tce" else words
    role = next((role for role, names in _ARM_ROLES.items() if _set(names) & set(words)), None)
    if not role or ({"rate", "proportion"} & set(words) and "%" not in words):
        return None
    known = _ARM_FILLERS.union(*map(_set, _ARM_ROLES.values()), ("rate", "proportion"))
    if role == "n" and ("%" in words or words.count("n") == 2):
        role = "events"
    is_percent = "%" in words and not {"n", "no", "number"} & set(words)
    return Meaning(role, " ".join(word for word in words if word not in known), is_percent=is_percent)


def _of_an_estimate(heading: str) -> Meaning | None:
    words = words_of(re.sub(r"\d ?%", "", heading))
    words = [word for word in words if not word.isdigit()]
    measures = [word for word in words if word in _MEASURES]
    precision = [role for role, names in _PRECISION_ROLES.items() if _set(names) & set(words)]
    known = _ESTIMATE_FILLERS.union(_MEASURES, *map(_set, _PRECISION_ROLES.values()), ("median", "mean"))
    label = " ".join(word for word in words if word not in known)
    # A relative risk reduction is not a relative risk, and a logarithm to another base is not the one that is meant.
    is_other = {"sd", "reduction", "efficacy"} & set(words) or re.search(r"(?i)log_?(10|2)|^1 ?[/-]", heading)
    if is_other or (measures == ["or"] and label and not re.search("OR|(?i:odds)", heading)):
        return None
    is_central = bool(measures or (_ESTIMATE | {"median", "mean"}) & set(words))
    # "HR (SE)" is an estimate with its SE in the same cell, while "SE (log HR)" is an SE.
    if precision and not (is_central and re.search(r"(\(|± ?)(se|lower.{1,5}upper)\)?$", heading, re.IGNORECASE)):
        role = precision[0]
    elif measures or (_ESTIMATE & set(words) and not label):
        role = "estimate"
    elif is_central and not label and ("median" in words or {"ci", "giv"} & set(words)):
        role = "median" if "median" in words else "estimate"
    elif "ci" in words:
        role = "interval"
    else:
        return None
    is_log = bool({"log", "ln"} & set(words))
    return Meaning(role, label, _MEASURES[measures[0]] if measures else "", is_log, "%" in words)


@lru_cache(maxsize=4096)
def meaning_of(heading: str) -> Meaning:
    if known := _METAFOR.get(re.sub(r"[\W_]", "", heading[:_LONGEST].casefold())):
        return known
    words = words_of(heading)
    for role, pattern in _WHOLE.items():
        if re.fullmatch(pattern, " ".join(words)):
            return Meaning(role)
    if re.fullmatch(r"(treatment|treat|trt|t|arm) [12]", " ".join(words)):
        return Meaning("arm", words[1])
    estimate, arm = _of_an_estimate(heading), _of_an_arm(words)
    if (
        estimate
        and estimate.role == "se"
        and not arm
        and (side_of(own := " ".join(words[1:] if words[0] == "se" else words[:-1])) or own == "2")
    ):
        return Meaning("se", own)
    is_estimate = estimate and (
        estimate.measure or not arm or (not estimate.label and "mean" in words and estimate.role != "se")
    )
    return (estimate if is_estimate else arm) or Meaning()


def is_heading(cell: str) -> bool:
    return bool(meaning_of(cell.strip()).role)


def percentile_of(heading: str) -> float | None:
    """Return the percentile that a heading such as 5%, q2.5 or 0.975 names."""
    found = _PERCENTILE.fullmatch(heading.strip().casefold())
    value = float(found[1].replace(",", ".")) if found else None
    if re.fullmatch(r"[qQ]?0[.,]\d{1,3}", heading.strip()):
        return round(100 * float(heading.strip().lstrip("qQ").replace(",", ".")), 6)
    return value


def meanings_of(headings: Sequence[str]) -> list[Meaning]:
    """Return each heading's meaning, including those that depend on which other headings there are."""
    meanings, plain = list(map(meaning_of, headings)), [heading.casefold() for heading in headings]
    percentiles = [
        None if meaning.role and not h.endswith(".") else percentile_of(h)
        for h, meaning in zip(headings, meanings, strict=True)
    ]
    tail = min((p for p in percentiles if p and p < 50 and 100 - p in percentiles), default=None)
    by_percentile: dict[float | None, str] = {tail: "lower", 50: "median", 100 - tail: "upper"} if tail else {}
    beside = {
        ("ci", "ai"): Meaning("events", CONTROL),
        ("se", "sc"): Meaning("sd", "e"),
        ("mi", "xi"): Meaning("nonevents"),
    }
    for at, name in enumerate(plain):
        meanings[at] = next(
            (new for (own, other), new in beside.items() if name == own and other in plain), meanings[at]
        )
        if percentiles[at] in by_percentile:
            meanings[at] = Meaning(by_percentile[percentiles[at]])
    for at, meaning in enumerate(meanings):
        # Beside N or a total, and with no other column of events, a small n counts the events.
        roles = [other.role for other in meanings if other.label == meaning.label]
        if meaning.role == "n" and re.search(r"(?<![a-zA-Z])n(?![a-zA-Z])", headings[at]):
            is_events = roles.count("n") == 2 and not {"events", "mean"} & set(roles)
            meanings[at] = meaning._replace(role="events") if is_events else meaning
    return meanings


def side_of(label: str) -> str:
    """Return TREATMENT or CONTROL if the other words of a heading name that arm, and otherwise an empty string."""
    words = set(label.split())
    if words & _CONTROLS or label in ("c", "0"):
        return CONTROL
    return TREATMENT if words & _TREATMENTS or label in ("t", "e", "i", "1") else ""


def is_control(arm: str) -> bool:
    """Say whether a cell surely names a control arm, as "Placebo + MTX" does and "Tight control" does not."""
    words = [word for word in words_of(arm) if word not in ("group", "arm", "matching", "historical", "active")]
    return bool(words) and (set(words) <= _CONTROLS or words[0] in ("placebo", "sham"))


def mentions_control(name: str) -> bool:
    return bool({"placebo", "control", "pbo", "sham"} & set(words_of(name)))


def _as_number(written: str) -> float:
    return float(written.replace(",", "."))


def stated_levels(words: str) -> set[float]:
    """Return the two-sided confidence levels, in percent, that a title, a note or a cell states."""
    levels, words = set(), words[:2000]
    for found in _STATED_LEVEL.finditer(words):
        level = _as_number(next(filter(None, found.groups())))
        level = level if level > 1 else round(100 * level, 6)
        is_one_sided = re.search(r"(one|1)[ -]sided", words[max(found.start() - 12, 0) : found.end()], re.IGNORECASE)
        levels.add(round(2 * level - 100, 6) if is_one_sided and level > 50 else level)
    return levels


def percentage_in(heading: str) -> float | None:
    """Return the level or the percentile in the heading of a limit, such as Lower.90.CI or 2.5%."""
    for word, percentile in (("quartile", 25), ("tertile", 100 / 3), ("decile", 10)):
        if word in heading.casefold():
            return percentile
    found = _LEVEL.search(re.sub(r"(?<![\d.])0\.([5-9]\d)(?!\d)", r"\1", heading[:_LONGEST]))
    return percentile_of(heading) or (_as_number(found[1]) if found else None)
