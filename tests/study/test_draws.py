"""Posterior draws, as samplers and their tools write them."""

import gzip
import math

import numpy as np
import pandas as pd
import pytest
from scipy.special import expit

from assurance import InputError
from assurance.basics import limits
from assurance.procedures import PROCEDURES
from assurance.readers.tables import bulk
from assurance.readers.tables.extraction import wanted_for
from tests.study.table_files import MEANS, ONE_COLUMN, PROPORTIONS, read, refusal

SURVIVAL = wanted_for(PROCEDURES["survival-logrank"], ["hazard_ratio"])
UNEQUAL = wanted_for(PROCEDURES["means-unequal-variance"], ["difference", "sd1", "sd2"])
RATES = wanted_for(PROCEDURES["rates-ratio"], ["rate1", "rate2"])
DELTA, SIGMA = np.random.default_rng(0).normal([[1], [3]], 0.2, (2, 60)).round(6).tolist()
BOTH = {"difference": DELTA, "sd": SIGMA}


def rows(pattern, first=1, step=1, values=DELTA):
    numbers = range(first, first + step * len(values), step)
    return "".join(pattern.format(i=i, d=d, s=s) + "\n" for i, d, s in zip(numbers, values, SIGMA, strict=False))


@pytest.mark.parametrize("draws", [DELTA[:4], DELTA], ids=["few", "many"])
@pytest.mark.parametrize(
    ("header", "pattern", "first"),
    [
        ('"","x"', '"{i}",{d}', 1),
        ('"x"', '"{i}" {d}', 1),
        ("x", "{i} {d}", 1),
        ("", '"{i}" {d}', 1),
        ('"","theta"', '"{i}",{d}', 1),
        ('"","X","x"', '"{i}",{i},{d}', 1),
        (",0", "{i},{d}", 0),
        (",index,0", "{i},{i},{d}", 0),
        ("0", "{d}", 0),
        ("", "{i}  {d}", 1001),
    ],
)
def test_row_numbers_of_r_pandas_and_coda_are_no_parameter(header, pattern, first, draws):
    assert read(f"{header}\n{rows(pattern, first, values=draws)}", ONE_COLUMN)[0] == {"difference": draws}


@pytest.mark.parametrize(("pattern", "first", "step"), [("{i},{d}", 0, 1), ("{i}\t{d}", 5, 5), ("{i:.18e} {d}", 1, 1)])
def test_a_long_counter_needs_no_header(pattern, first, step):
    assert read(rows(pattern, first, step), ONE_COLUMN)[0] == {"difference": DELTA}


@pytest.mark.parametrize(
    "content",
    [
        pd.DataFrame(np.c_[DELTA, SIGMA]).to_csv(index=False),
        pd.DataFrame(np.c_[DELTA, SIGMA]).to_csv(header=False),
        pd.DataFrame({"delta": DELTA, "sigma": SIGMA}).to_string(),
        "\"('posterior', 'delta')\",\"('posterior', 'sigma')\"\n" + rows("{d},{s}"),
        '"delta" "sigma"\n' + rows('"7.{i}" {d} {s}'),
    ],
)
def test_two_columns_of_draws(content):
    assert read(content, MEANS)[0] == BOTH


@pytest.mark.parametrize(
    ("values", "weights"),
    [([1, 2, 3], [0.5, 0.3, 0.2]), ([0, 1, 2], [1, 2, 1]), ([0, 0.5, 1], [1, 2.5, 1]), (range(1, 41), [0.025] * 40)],
)
def test_a_list_of_values_and_weights_is_read_by_position(values, weights):
    content = "".join(f"{value} {weight}\n" for value, weight in zip(values, weights, strict=True))
    assert read(content, ONE_COLUMN)[0] == {"difference": list(values), "weight": weights}


def test_a_counter_named_like_an_alias():
    assert set(read("t,rate1,rate2\n" + rows("{i},{d},{s}"), RATES)[0]) == {"rate1", "rate2"}


@pytest.mark.parametrize(
    ("content", "wanted", "words"),
    [
        (rows("{i} {d}", 1001) * 2, ONE_COLUMN, "CODA"),
        (rows("{i} {d}") * 2, MEANS, "CODA"),
        (rows("{i} {d}", 1001), MEANS, "iteration numbers"),
        ("delta 1 60\nsigma 61 120\n", MEANS, "index of a CODA file"),
        (rows("{i},{d}", values=DELTA[:5]), ONE_COLUMN, "or row or iteration numbers"),
        (rows("1,{i},{d}"), MEANS, "number the rows"),
        ("delta,0.8,0.9\nsigma,3,4\n", MEANS, "different variables"),
        ("variable,mean,sd,rhat\ndelta,1,0.2,1\nsigma,3,0.2,1\n", MEANS, "summary of a posterior"),
        (",mean,sd,hdi_3%\ndelta,1,0.2,0.6\n", MEANS, "summary of a posterior"),
    ],
)
def test_what_is_no_table_of_draws_is_refused(content, wanted, words):
    assert words in refusal(content, wanted)


def test_coda_chains_are_read_with_their_index():
    chain = rows("{i}  9", 1001, 5) + rows("{i}  {d}", 1001, 5) + rows("{i}  {s}", 1001, 5)
    index = "b[1,1] 1 60\ndelta 61 120\nsigma 121 180\n"
    assert read([chain, index, chain], MEANS)[0] == {"difference": DELTA * 2, "sd": SIGMA * 2}
    assert read([gzip.compress(index.encode()), chain], MEANS, difference="b[1,1]")[0]["difference"] == [9] * 60
    assert "does not match" in refusal([index, chain + "1 2\n"], MEANS)
    assert "out of order" in refusal(["delta 1 90\nsigma 91 180\n", chain], MEANS)


CMDSTAN = "# method = sample (Default)\n#   num_warmup = 5\n#   save_warmup = {}\n#   thin = 2\n"
HEADER, WARM_UP, DRAWS = "lp__,delta\n", "-90,-1\n-40,-2\n-12,-3\n", "-5,0.8\n-5,1.1\n"
ADAPTED = "# Adaptation terminated\n# Step size = 0.9\n# Diagonal elements of inverse mass matrix:\n# 0.5, 0.4\n"
CHAIN = CMDSTAN.format("true") + HEADER + WARM_UP + ADAPTED + DRAWS + "#\n#  Elapsed Time: 0.1 seconds (Warm-up)\n"


@pytest.mark.parametrize(
    ("content", "chains", "mention"),
    [
        (CHAIN, 1, "warm-up, 3 rows"),
        (CHAIN * 2, 2, "warm-up, 6 rows"),
        (CHAIN + CHAIN.replace(HEADER, ""), 2, "warm-up, 6 rows"),
        ([CHAIN, gzip.compress(CHAIN.encode())], 2, "Each file: Stan's warm-up"),
        (CMDSTAN.format(1) + HEADER + WARM_UP + DRAWS, 1, "warm-up, 3 rows"),
        ("# warmup=3\n# save_warmup=1\n# thin=1\n" + HEADER + WARM_UP + DRAWS, 1, "warm-up, 3 rows"),
        (CMDSTAN.format("false") + HEADER + ADAPTED + DRAWS, 1, ""),
        (CMDSTAN.format("true") + HEADER + ADAPTED + DRAWS, 1, ""),
        (CMDSTAN.format("true") + "# algorithm = fixed_param\n" + HEADER + DRAWS, 1, ""),
        ("# method = variational\n" + HEADER + "# Stepsize adaptation complete.\n# eta = 1\n0,7\n" + DRAWS, 1, "mean"),
        ("lp__,log_p__,log_g__,delta\n0,0,0,7\n0,-3,-1,0.8\n0,-3,-1,1.1\n", 1, "variational"),
    ],
)
def test_only_stans_draws_are_read(content, chains, mention):
    table, warnings = read(content, ONE_COLUMN)
    assert table == {"difference": [0.8, 1.1] * chains}
    assert mention in warnings
    assert ("left out" in warnings) == bool(mention)
    assert "commented out" not in warnings


def test_stans_output_without_draws():
    assert "warm-up" in refusal(CMDSTAN.format(1) + HEADER + WARM_UP, ONE_COLUMN)
    assert "optimiser" in refusal("# method = optimize\n" + HEADER + DRAWS, ONE_COLUMN)
    assert "warm-up" in read("stepsize__,delta\n" + rows("{s},{d}"), ONE_COLUMN)[1]


@pytest.mark.parametrize(
    ("header", "wanted", "expected"),
    [
        ("delta,sigma[2],x", MEANS, {"difference": 0.1}),
        ("delta,sigma.2,x", MEANS, {"difference": 0.1}),
        ("delta,sigma1,sigma2", MEANS, {"difference": 0.1}),
        ("delta,sigma2,x", MEANS, {"difference": 0.1, "variance": 0.2}),
        ("delta.1,delta.2,difference", MEANS, {"difference": 0.3}),
        ("delta,difference,d", MEANS, {"difference": 0.2}),
        ("delta,s,variance", MEANS, {"difference": 0.1, "variance": 0.3}),
        ("effect,HR,x", SURVIVAL, {"hazard_ratio": 0.2}),
        ("P1.1,P2,x", PROPORTIONS, {"p1": 0.1, "p2": 0.2}),
        ("p1,p2,p3", PROPORTIONS, {"p1": 0.1, "p2": 0.2}),
        ("delta,sigma1,sigma2", UNEQUAL, {"difference": 0.1, "sd1": 0.2, "sd2": 0.3}),
    ],
)
def test_which_names_match(header, wanted, expected):
    assert read(f"{header}\n0.1,0.2,0.3\n", wanted)[0] == {name: [value] for name, value in expected.items()}


@pytest.mark.parametrize(
    "header",
    [
        "delta.1,delta.2,mu",
        "delta[1],mu,tau",
        "delta_1,delta_2,mu",
        "delta[a],delta[b],mu",
        "p[1],p[2],p[3]",
        "p1.1,p1.2,mu",
    ],
)
def test_no_element_is_picked_out_of_a_vector(header):
    assert "No column is named" in refusal(f"{header}\n0.1,0.2,0.3\n", PROPORTIONS)


def test_a_vector_of_just_the_two_groups_is_read_and_said_to_be():
    table, warnings = read("p[1],p[2]\n0.5,0.4\n")
    assert table == {"p1": [0.5], "p2": [0.4]}
    assert "“p[1]” as p1" in warnings


def test_log_weights_keep_their_scale_across_files():
    first, second = "delta,prob,.log_weight\n1,9,-1000\n2,9,-Inf\n", f"delta,.log_weight\n3,{math.log(3) - 1000}\n"
    table, warnings = read([first, second], ONE_COLUMN)
    assert table["weight"] == pytest.approx([0.25, 0, 0.75])
    assert "“.log_weight” was taken as the logarithms" in warnings
    assert "all zero" in refusal("delta,.log_weight\n1,-Inf\n", ONE_COLUMN)


@pytest.mark.parametrize("heading", ["prob", "w", "weight"])
def test_the_weight_is_named_and_can_be_declined(heading):
    content = f"lp__,delta,{heading}\n-1,1,0\n-1,2,1\n"
    assert f"“{heading}” was taken as the rows' weights" in read(content, ONE_COLUMN)[1]
    assert read(content, ONE_COLUMN, weight=None)[0] == {"difference": [1, 2]}


def test_any_column_for_any_parameter():
    content = "A model\nb_Intercept,b_trt,theta.1.2,HR\n-0.5,-0.25,4,9\n"
    assert read(content, SURVIVAL, hazard_ratio=("b_trt", "exp"))[0] == {"hazard_ratio": [pytest.approx(0.7788008)]}
    assert read(content, SURVIVAL, log_hazard_ratio="B_TRT")[0] == {"log_hazard_ratio": [-0.25]}
    assert read(content, p2=("b_Intercept", "expit"))[0] == {"p2": [expit(-0.5)]}
    assert read(content, MEANS, difference="2", sd="theta[1, 2]")[0] == {"difference": [-0.25], "sd": [4]}
    assert "log or logit scale" in refusal(content, SURVIVAL, hazard_ratio="b_trt")
    assert "Did you mean “b_trt”" in refusal(content, SURVIVAL, hazard_ratio="b_tr")
    assert "just one" in refusal(content, SURVIVAL, hazard_ratio="HR", log_hazard_ratio="b_trt")
    assert "too large for exp" in refusal("b\n800\n", SURVIVAL, hazard_ratio=("b", "exp"))


def test_pooled_files_are_matched_by_name_and_must_agree():
    assert read(["a,b\n1,2\n", "b,a\n4,3\n"], MEANS, difference=0, sd=1)[0] == {"difference": [1, 3], "sd": [2, 4]}
    assert "need the same columns" in refusal(["delta,w\n1,2\n", "delta\n1\n"], MEANS)
    assert refusal(["delta\n1\n", "delta\n1\nx\n"], MEANS).startswith("file2: Line 3")
    assert "count twice" in read(["delta\n1\n"] * 2, MEANS)[1]


@pytest.mark.parametrize(
    "content",
    [
        ".variable,.draw,.value\n" + rows("delta,{i},{d}") + rows("sigma,{i},{s}"),
        "Iteration,Parameter,value\n" + rows("{i},delta,{d}") + "\n".join(rows("{i},sd,{s}").split()[::-1]),
        "i,.draw,.variable,.value\n" + rows("NA,{i},delta,{d}\nNA,{i},sigma,{s}\n1,{i},b,0\n2,{i},b,0"),
        "values,ind\n" + rows("{d},delta") + rows("{s},sigma"),
        "term,draw,estimate\n" + rows("delta,{i},{d}\nsigma,{i},{s}"),
        "chain,draw,school,theta,delta,sigma\n" + rows("0,{i},A,0.{i},{d},{s}\n0,{i},B,1.{i},{d},{s}"),
        pd.DataFrame(BOTH).stack().to_csv(),
    ],
    ids=["tidybayes", "ggmcmc", "indexed", "stack", "broom", "arviz", "pandas"],
)
def test_a_long_table_is_pivoted(content):
    table, warnings = read(content, MEANS)
    assert table == BOTH
    assert "long" in warnings


@pytest.mark.parametrize(
    ("content", "variable"),
    [
        (".variable,.draw,delta\n" + rows("b_trt,{i},{d}\nb_age,{i},{s}"), "b_trt"),
        ("name,delta\n" + rows("b_trt,{d}\nb_age,{s}"), "b_trt"),
        ("k,delta,.draw\n" + rows("1,{d},{i}\n2,{s},{i}"), "delta[1]"),
        ("draw,arm,delta\n" + rows("{i},low,{d}\n{i},high,{s}"), "delta[low]"),
    ],
)
def test_a_long_table_is_never_pooled(content, variable):
    assert f"“{variable}”" in refusal(content, ONE_COLUMN)
    assert read(content, ONE_COLUMN, difference=variable)[0] == {"difference": DELTA}


def test_a_long_tables_variables_must_share_their_draws():
    assert "not the same draws" in refusal("variable,draw,value\ndelta,1,1\ndelta,2,1\nsd,2,3\nsd,3,3\n", MEANS)
    assert "weights of its own" in refusal("variable,value,w\ndelta,1,1\ndelta,2,3\nsd,2,3\nsd,3,3\n", MEANS)
    assert "Line 5, variable “sd”" in refusal("variable,value\ndelta,1\ndelta,2\nsd,2\nsd,NA\n", MEANS)


def test_chains_and_experts_are_no_variables():
    chains = "iteration,stepsize__,delta\n" + rows("{i},0.5,{d}") + rows("{i},0.7,{s}")
    assert read(chains, ONE_COLUMN)[0] == {"difference": DELTA + SIGMA}
    table, warnings = read("expert,draw,delta\nA,1,1\nA,2,2\nB,1,3\nB,2,4\n", ONE_COLUMN)
    assert table == {"difference": [1, 2, 3, 4]}
    assert "were pooled" in warnings


def test_unused_columns_do_not_count_against_the_cell_limit(monkeypatch):
    monkeypatch.setattr(limits, "TABLE_CELLS", 1000)
    header = ",".join(["lp__", *(f"log_lik.{i}" for i in range(1, 2001)), "delta"])
    table, warnings = read(f"{header}\n" + rows("-1.5," * 2001 + "{d}"), ONE_COLUMN)
    assert table == {"difference": DELTA}
    assert "“lp__” and “log_lik.1” to “log_lik.2000”." in warnings


def test_the_row_limit_is_on_the_pooled_table(monkeypatch):
    monkeypatch.setattr(limits, "TABLE_ROWS", 100)
    with pytest.raises(InputError, match="more than 100 rows"):
        read(["delta\n" + rows("{d}")] * 2, ONE_COLUMN)


def test_a_bad_cell_far_down_is_found():
    assert "Line 25002" in refusal("delta\n" + "1.5\n" * 25_000 + "nan\n1\n", ONE_COLUMN)


MANY = np.random.default_rng(1).normal([1, 3], 0.2, (400, 2)).round(6).tolist()
BROAD = "".join(f",u{number}" for number in range(50))


def broad(header="lp__,delta,sigma", pattern="-1,{d},{s}", inserted="", before=""):
    body = [pattern.format(i=i, half=i % 200, group=i // 200, d=d, s=s) + ",0" * 50 for i, (d, s) in enumerate(MANY)]
    body[200:200] = [inserted] if inserted else []
    return f"{before}{header}{BROAD}\n" + "\n".join(body) + "\n# Elapsed\nSource: a run\n"


@pytest.mark.parametrize(
    ("content", "picks", "is_in_bulk"),
    [
        (broad(), {}, True),
        (broad().replace("\n", "\r\n").replace(",", "\t"), {"sd": ("sigma", "exp"), "weight": ("u1", "exp")}, True),
        (broad('"",delta,sigma', '"{i}",{d},{s}'), {}, True),
        (broad(".draw,delta,sigma", "{i},{d},{s}"), {}, True),
        (broad(inserted="# Adaptation terminated"), {}, True),
        (broad(before="# num_warmup = 150\n# save_warmup = 1\n"), {}, False),
        (broad("draw,study,delta", "{half},{group},{d}"), {}, False),
        (broad(inserted=f"lp__,delta,sigma{BROAD}"), {}, False),
        *(
            (broad(inserted=row + ",0" * 50), {}, False)
            for row in ("Mean,1,3", "-1,,3", "-1,nan,3", "-1,1,-3", "-1,1,5,3")
        ),
        (broad(inserted='-1,1,3,"0' + ",0" * 49), {}, False),
    ],
    ids=lambda value: "",
)
def test_a_large_file_is_read_in_bulk_just_as_it_is_line_by_line(content, picks, is_in_bulk, monkeypatch):
    def outcome():
        try:
            return read(content, MEANS, **picks)
        except InputError as error:
            return str(error)

    line_by_line, filled, fill_in = outcome(), [], bulk.read_middle
    monkeypatch.setattr(bulk, "SMALLEST_FILE", 0)
    monkeypatch.setattr(bulk, "read_middle", lambda *given: filled.append(fill_in(*given)) or filled[-1])
    assert outcome() == line_by_line
    assert any(filled) == is_in_bulk
