"""Reports cite these publications."""

ASSURANCE = (
    "O'Hagan A, Stevens JW, Campbell MJ (2005). Assurance in clinical trial design. "
    "Pharmaceutical Statistics 4, 187–201."
)
CHOW = (
    "Chow SC, Shao J, Wang H, Lokhnygina Y (2018). Sample Size Calculations in Clinical "
    "Research, 3rd edition. CRC Press."
)
DONNER_KLAR = "Donner A, Klar N (2000). Design and Analysis of Cluster Randomization Trials in Health Research. Arnold."
FARRINGTON_MANNING = (
    "Farrington CP, Manning G (1990). Test statistics and sample size formulae for comparative binomial trials with "
    "null hypothesis of non-zero risk difference or non-unity relative risk. Statistics in Medicine 9, 1447–1454."
)
FLEISS = "Fleiss JL, Levin B, Paik MC (2003). Statistical Methods for Rates and Proportions, 3rd edition. Wiley."
GART_NAM = (
    "Gart JJ, Nam J (1990). Approximate interval estimation of the difference in binomial parameters: correction for "
    "skewness and extension to multiple tables. Biometrics 46, 637–643."
)
JULIOUS = "Julious SA (2010). Sample Sizes for Clinical Trials. Chapman & Hall/CRC."
MIETTINEN_NURMINEN = (
    "Miettinen O, Nurminen M (1985). Comparative analysis of two rates. Statistics in Medicine 4, 213–226."
)
SATTERTHWAITE = (
    "Satterthwaite FE (1946). An approximate distribution of estimates of variance components. "
    "Biometrics Bulletin 2, 110–114."
)
SCHOENFELD = (
    "Schoenfeld DA (1983). Sample-size formula for the proportional-hazards regression model. Biometrics 39, 499–503."
)
VAN_BREUKELEN = (
    "van Breukelen GJP, Candel MJJM, Berger MPF (2007). Relative efficiency of unequal versus equal cluster sizes in "
    "cluster randomized and multicentre trials. Statistics in Medicine 26, 2589–2603."
)
ZHU_LAKKIS = (
    "Zhu H, Lakkis H (2014). Sample size calculation for comparing two negative binomial rates. "
    "Statistics in Medicine 33, 376–387."
)
A_HERN = (
    "A'Hern RP (2001). Sample size tables for exact single-stage phase II designs. Statistics in Medicine 20, 859–866."
)
HILLS_ARMITAGE = (
    "Hills M, Armitage P (1979). The two-period cross-over clinical trial. "
    "British Journal of Clinical Pharmacology 8, 7–20."
)
PHILLIPS = (
    "Phillips KF (1990). Power of the two one-sided tests procedure in bioequivalence. "
    "Journal of Pharmacokinetics and Biopharmaceutics 18, 137–144."
)
SCHUIRMANN = (
    "Schuirmann DJ (1987). A comparison of the two one-sided tests procedure and the power approach for assessing the "
    "equivalence of average bioavailability. Journal of Pharmacokinetics and Biopharmaceutics 15, 657–680."
)
SENN = "Senn S (2002). Cross-over Trials in Clinical Research, 2nd edition. Wiley."
JENNISON_TURNBULL = (
    "Jennison C, Turnbull BW (2000). Group Sequential Methods with Applications to Clinical Trials. Chapman & Hall/CRC."
)
PREDICTIVE_POWER = (
    "Spiegelhalter DJ, Freedman LS, Blackburn PR (1986). Monitoring clinical trials: conditional or predictive power? "
    "Controlled Clinical Trials 7, 8–17."
)
