"""Two made-up trials in the layouts that people publish, for the tests of the reader and for fuzzing it.

Alder had 48/80 on the drug and 24/80 on placebo, and Birch 33/60 and 15/60.
"""

import numpy as np

from assurance.procedures import PROCEDURES
from assurance.readers.evidence_files.choices import Choices, Condition, target_for
from assurance.readers.evidence_files.reading import EvidenceReader
from assurance.readers.evidence_tables import ARMS, EXPERTS, TRIALS, entries_of

TARGETS = {
    key: target_for(layout, PROCEDURES[procedure].parameters[name], PROCEDURES[procedure])
    for key, (layout, procedure, name) in {
        "p1": (ARMS, "proportions-difference", "p1"),
        "p2": (ARMS, "proportions-difference", "p2"),
        "p": (ARMS, "proportion-one-group", "p"),
        "experts": (EXPERTS, "proportions-difference", "p2"),
        "rd": (TRIALS, "proportions-difference", "difference"),
        "or": (TRIALS, "proportions-odds-ratio", "odds_ratio"),
        "rr": (TRIALS, "proportions-risk-ratio", "risk_ratio"),
        "md": (TRIALS, "means-equal-variance", "difference"),
        "mean": (TRIALS, "mean-one-group", "mean"),
        "irr": (TRIALS, "rates-ratio", "rate_ratio"),
        "hr": (TRIALS, "survival-logrank", "hazard_ratio"),
        "loghr": (TRIALS, "survival-logrank", "log_hazard_ratio"),
    }.items()
}


def read(target, content, where=(), **choices):
    """Return the entries of the source, with any level, and the notes."""
    content, target = content.encode() if isinstance(content, str) else content, TARGETS[target]
    reading = EvidenceReader(target, Choices(where=tuple(Condition(*x) for x in where), **choices)).read(content)
    level = {"level": float(reading.level) / 100} if reading.level not in ("", "95") else {}
    return entries_of(reading.cells, target.layout, {"ratio": target.is_ratio} | level) | level, reading.summary


CONTROL = {"responders": [24, 15], "sizes": [80, 60]}
TREATED = {"responders": [48, 33], "sizes": [80, 60]}
ODDS = {
    "estimates": [3.5, 11 / 3],
    "ses": np.sqrt([1 / 48 + 1 / 32 + 1 / 24 + 1 / 56, 1 / 33 + 1 / 27 + 1 / 15 + 1 / 45]),
}
RISKS = {"estimates": [2, 2.2], "ses": np.sqrt([1 / 48 + 1 / 24 - 2 / 80, 1 / 33 + 1 / 15 - 2 / 60])}
RISK_DIFFERENCES = {"estimates": [0.3, 0.3], "ses": np.sqrt([(0.24 + 0.21) / 80, (0.2475 + 0.1875) / 60])}
MEANS = {"estimates": [0.4, -0.25], "ses": np.sqrt([1.21 / 40 + 0.81 / 38, 1 / 75 + 1.44 / 80])}
RATIOS = {"estimates": [0.68, 0.8], "lows": [0.47, 0.6], "highs": [0.98, 1.07]}
LOGS = {"estimates": np.exp([-0.4, 0.2]), "ses": [0.2, 0.1]}
DIFFERENCES = {"estimates": [-0.5, 0.2], "lows": [-0.9, -0.1], "highs": [-0.1, 0.5]}
JUDGEMENTS = {"medians": [0.3, 0.5], "lows": [0.2, 0.4], "highs": [0.4, 0.6]}
AT_90 = {"level": 0.9}

REVMAN = """,Drug,,Placebo,,,Odds Ratio
Study or Subgroup,Events,Total,Events,Total,Weight,"M-H, Fixed, 95% CI"
1.1.1 Adults
Alder,48,80,24,80,58.7%,"3.50 [1.82, 6.74]"
Subtotal (95% CI),,80,,80,58.7%,"3.50 [1.82, 6.74]"
Total events,48,,24
Heterogeneity: Not applicable
1.1.2 Children
Birch,33,60,15,60,41.3%,"3.67 [1.69, 7.96]"
Total (95% CI),,140,,140,100.0%,"3.57 [2.17, 5.88]"
Heterogeneity: Chi² = 0.01, df = 1 (P = 0.93); I² = 0%
Test for overall effect: Z = 4.99 (P < 0.00001)
"""
REVMAN_EXPORT = """Name,Events 1,Total 1,Mean 1,SD 1,Events 2,Total 2,Mean 2,SD 2,O-E,Var,Effect Estimate,SE,\
CI Start,CI End,Weight
Response,81,140,,,39,140,,,,,3.57,,2.17,5.88,100
Alder,48,80,0,0,24,80,0,0,0,0,3.5,0.334,1.82,6.74,58.7
Birch,33,60,0,0,15,60,0,0,0,0,3.667,0.395,1.69,7.96,41.3
"""
IN_ROWS = "Study,Arm,Events,Total\nAlder,Placebo,24,80\nAlder,Drug,48,80\nBirch,Drug,33,60\nBirch,Placebo,15,60\n"
HAZARDS = "Study,HR,Lower,Upper\nAlder,0.68,0.47,0.98\nBirch,0.80,0.60,1.07\n"


def two_arms(header):
    return f"Study,{header}\nAlder,48,80,24,80\nBirch,33,60,15,60\n"


def hazards(header):
    return HAZARDS.replace("HR,Lower,Upper", header)


TWO_ARMS = [
    *map(
        two_arms,
        [
            "ai,n1i,ci,n2i",
            "event.e,n.e,event.c,n.c",
            "Ee,Ne,Ec,Nc",
            "xTi,nTi,xCi,nCi",
            "R.1,N.1,R.2,N.2",
            "r1,n1,r0,n0",
            "Experimental cases,Experimental N,Control cases,Control N",
            "Deaths (aspirin),Patients (aspirin),Deaths (placebo),Patients (placebo)",
            "Treatment n,Treatment N,Control n,Control N",
            "eventsTreat,totalTreat,eventsCtrl,totalCtrl",
        ],
    ),
    "study,tpos,tneg,cpos,cneg\nAlder,48,32,24,56\nBirch,33,27,15,45\n",
    "Trial\tPlacebo\tAspirin n/N\nAlder\t24/80 (30%)\t48/80 (60%)\nBirch\t15 / 60\t33 / 60\n",
    "Trial;Drug n (%);Drug N;Placebo n (%);Placebo N\n"
    "Alder;48 (60,0);80;24 (30,0);80\nBirch;33 (55,0);60;15 (25,0);60\n",
    "Trial,Response % drug,N drug,Response % placebo,N placebo\nAlder,60,80,30,80\nBirch,55,60,25,60\n",
    two_arms("ai,n1i,ci,n2i") + "Cedar,NA,NA,3,NA\n",
    two_arms("ai,n1i,ci,n2i") + "Yhteensä,81,140,39,140\n",
    REVMAN,
    REVMAN_EXPORT,
    IN_ROWS,
    IN_ROWS.replace("Alder,Drug", ",Drug").replace("Birch,Placebo", ",Placebo") + "Total,Placebo,39,140\n",
    IN_ROWS.replace("Placebo", "0").replace("Drug", "1"),
    IN_ROWS.replace("Arm", "Bras"),
]
LAYOUTS = [
    *((key, content, right) for content in TWO_ARMS for key, right in (("p1", TREATED), ("p2", CONTROL), ("or", ODDS))),
    ("rr", REVMAN, RISKS),
    ("rd", IN_ROWS, RISK_DIFFERENCES),
    ("rr", "study,ai,n1i,ci,n2i,yi,vi\nAlder,48,80,24,80,1.2528,0.11\nBirch,33,60,15,60,1.2993,0.16\n", RISKS),
    ("p2", "Placebo arms\n\nN;Trial;n;Phase\n80;Alder;24;2\n60;Birch;15;3\n140;Total;39;\nFrom the review\n", CONTROL),
    ("p2", '"r","n"\n"Alder",24,80\n"Birch",15,60\n', CONTROL),
    ("p2", '"study" "n" "r"\n"1" "Alder" 80 24\n"2" "Birch" 60 15\n', CONTROL),
    ("p2", "study, r, n\nAlder, 24, 80\nBirch, 15, 60\n,39,140\n", CONTROL),
    ("p2", "Trial\tn/N\nAlder\t24/80\nBirch\t15/60\n", CONTROL),
    ("p2", "Alder,24,80\nBirch,15,60\n", CONTROL),
    ("p2", "| Study | Events | Total |\n|---|---|---|\n| Alder | 24 | 80 |\n| Birch | 15 | 60 |\n", CONTROL),
    ("p2", "Study,Events,Total\nDrug\nAlder,48,80\nBirch,33,60\nPlacebo\nAlder,24,80\nBirch,15,60\n", CONTROL),
    ("p", "Study;r;n\nAlder;171;3.088\nBirch;120;2.000\n", {"responders": [171, 120], "sizes": [3088, 2000]}),
    ("md", "study,n.e,mean.e,sd.e,n.c,mean.c,sd.c\nAlder,40,1.2,1.1,38,0.8,0.9\nBirch,75,0.5,1,80,0.75,1.2\n", MEANS),
    ("md", "author,Ne,Me,Se,Nc,Mc,Sc\nAlder,40,1.2,1.1,38,0.8,0.9\nBirch,75,0.5,1,80,0.75,1.2\n", MEANS),
    (
        "md",
        "Study,Group,N,Mean (SD)\nAlder,Active,40,1.2 (1.1)\nAlder,Usual care,38,0.8 ± 0.9\nBirch,Active,75,0.5 (1)\n"
        "Birch,Usual care,80,0.75 (1.2)\n",
        MEANS,
    ),
    (
        "md",
        "Study,Arm,N,Mean (SE)\nAlder,Drug,9,5 (3)\nAlder,Sham,9,1 (4)\nBirch,Drug,9,2 (5)\nBirch,Sham,9,4 (12)\n",
        {"estimates": [4, -2], "ses": [5, 13]},
    ),
    ("mean", "study,mi,sdi,ni\nAlder,1.2,2,16\nBirch,3,6,9\n", {"estimates": [1.2, 3], "ses": [0.5, 2]}),
    (
        "irr",
        "study,x1i,t1i,x2i,t2i\nAlder,10,200,20,100\nBirch,0,50,4,50\n",
        {"estimates": [0.25, 1 / 9], "ses": np.sqrt([0.15, 2 + 1 / 4.5])},
    ),
    *(
        ("hr", hazards(header), RATIOS)
        for header in (
            "HR,HR_lower,HR_upper",
            "Hazard ratio,95% CI,",
            "estimate,conf.low,conf.high",
            "yi,ci.lb,ci.ub",
            "OS HR,LCL,UCL",
            "HR,2.5%,97.5%",
        )
    ),
    *(
        ("hr", hazards(header), RATIOS | AT_90)
        for header in (
            "HR,Lower.90.CI,Upper.90.CI",
            "HR,lo90,hi90",
            "exp(coef),lower .90,upper .90",
            "HR,X5..,X95..",
            "HR,Lower 5%,Upper 95%",
        )
    ),
    *(
        ("hr", f"{HAZARDS}{label},0.75,0.62,0.91\n", RATIOS)
        for label in (
            "Total (95% CI)",
            "RE Model",
            "D+L pooled ES",
            "Total n=540",
            "Random-effects meta-analysis of 2 trials",
            "Random effects model",
            "Pooled HR",
            '"Overall (I-squared = 0.0%, p = 0.5)"',
            "All studies",
        )
    ),
    ("hr", f"Hazard ratios with 90% confidence intervals\n{HAZARDS}", RATIOS | AT_90),
    ("hr", f"{HAZARDS}Note: limits are 90% CIs.\n", RATIOS | AT_90),
    ("hr", f"{HAZARDS}One-sided 95% confidence limits\n", RATIOS | AT_90),
    ("hr", f"Confidence level,0.90\n{HAZARDS}", RATIOS | AT_90),
    ("p2", "Study,No. events,No. patients\nAlder,24,80\nBirch,15,60\n", CONTROL),
    (
        "experts",
        "Expert,Lower quartile,Median,Upper quartile\nAlder,0.2,0.3,0.4\nBirch,0.4,0.5,0.6\n",
        JUDGEMENTS | {"level": 0.5},
    ),
    ("hr", HAZARDS.replace("0.98", "0.98,open label"), RATIOS),
    ("hr", f"{HAZARDS}Cedar,Not estimable,,\n", RATIOS),
    ("hr", "Study,HR (95% CI)\nAlder,0·68 (0·47–0·98)\nBirch,0.80 (0.60 to 1.07)*\n", RATIOS),
    ("hr", "Study\tResult\nAlder\t0,68 [90% CI 0,47; 0,98]\nBirch\t0,80 [90% CI 0,60; 1,07]\n", RATIOS | AT_90),
    ("hr", "Study,OR,95% CI,HR,95% CI\nAlder,0.5,0.3-0.8,0.68,0.47-0.98\nBirch,0.7,0.5-1,0.8,0.6-1.07\n", RATIOS),
    ("hr", "study,yi,vi\nAlder,-0.4,0.04\nBirch,0.2,0.01\n", LOGS),
    ("hr", "studlab,TE,seTE,lower,upper\nAlder,-0.4,0.2,-0.79,-0.01\nBirch,0.2,0.1,0,0.4\n", LOGS),
    ("hr", "Study,log[Hazard Ratio],SE,Weight\nAlder,-0.4,0.2,20%\nBirch,0.2,0.1,80%\n", LOGS),
    ("hr", "Study,HR,lnHR,selnHR\nAlder,0.67,-0.4,0.2\nBirch,1.22,0.2,0.1\n", LOGS),
    ("hr", "Study,Estimate,Std. Error\nAlder,-0.4,0.2\nBirch,0.2,0.1\n", LOGS),
    ("hr", "Study,O-E,Variance\nAlder,-10,25\nBirch,20,100\n", LOGS),
    ("loghr", HAZARDS, {key: np.log(values) for key, values in RATIOS.items()}),
    ("loghr", "study,yi,sei\nAlder,-0.4,0.2\nBirch,0.2,0.1\n", LOGS | {"estimates": [-0.4, 0.2]}),
    ("md", "Study\tMD (95% CI)\nAlder\t−0.5 (−0.9–−0.1)\nBirch\t0.2 (-0.1, 0.5)\n", DIFFERENCES),
    ("md", "Study,Difference (SE)\nAlder,-0.5 (0.2)\nBirch,0.2 (0.1)\n", {"estimates": [-0.5, 0.2], "ses": [0.2, 0.1]}),
    (
        "md",
        "Study,MD,Lower,Upper,CI level\nAlder,0,-1.644854,1.644854,90\nBirch,0,-1.959964,1.959964,0.95\n",
        {"estimates": [0, 0], "ses": [1, 1]},
    ),
    ("rd", "Study,Risk difference (%),Lower 95%,Upper 95%\nAlder,-50,-90,-10\nBirch,20,-10,50\n", DIFFERENCES),
    ("rd", "Study,RD (95% CI)\nAlder,-50% (-90 to -10)\nBirch,20% (-10% to 50%)\n", DIFFERENCES),
    ("experts", "Expert,Lower,Median,Upper\nAlder,0.2,0.3,0.4\nBirch,0.4,0.5,0.6\nAverage,0.3,0.4,0.5\n", JUDGEMENTS),
    (
        "experts",
        "Expert,5%,25%,50%,75%,95%\nAlder,20%,25%,30%,35%,40%\nBirch,40%,45%,50%,55%,60%\n",
        JUDGEMENTS | AT_90,
    ),
    ("experts", "name,q2.5,q50,q97.5\nAlder,0.2,0.3,0.4\nBirch,0.4,0.5,0.6\n", JUDGEMENTS),
]
