"""Draws from a sampler, from the file chooser to the answer."""

import numpy as np
from playwright.sync_api import expect
from scipy.special import ndtr

STUDY = {
    "procedure": "survival-logrank",
    "test": "logrank",
    "alternative": "less",
    "alpha": 0.025,
    "size": {"n1": 150},
    "joint": {"columns": {"hazard_ratio": [0.5]}},
}


def write_chain(path, draws):
    """As CmdStan does, with warm-up that would halve the assurance and more names than a menu can show."""
    names = ["lp__", *(f"log_lik.{i}" for i in range(1, 1501)), "b_trt"]
    warm_up, sampled = ("".join(f"{'-1,' * 1501}{value}\n" for value in part) for part in ([2] * len(draws), draws))
    settings = f"# method = sample\n#   num_warmup = {len(draws)}\n#   save_warmup = true\n"
    path.write_text(f"{settings}{','.join(names)}\n{warm_up}# Adaptation terminated\n{sampled}# Elapsed Time: 1\n")
    return path


def test_two_stan_chains_with_a_log_hazard_ratio(tab, tmp_path):
    draws = np.random.default_rng(0).normal(-0.3, 0.1, (2, 30))
    tab.load(STUDY)
    chains = [write_chain(tmp_path / f"chain-{number}.csv", chain) for number, chain in enumerate(draws, 1)]
    tab.page.locator(".st-key-upload-joint input[type=file]").set_input_files(chains)
    expect(tab.page.locator("body")).to_contain_text("No column is named after a parameter")
    tab.settle()

    tab.page.get_by_role("combobox", name="Column for HR").click()
    tab.page.keyboard.type("b_trt")
    tab.page.get_by_role("option", name="b_trt").click()
    expect(tab.page.locator("body")).to_contain_text("on a log or logit scale")
    tab.settle()
    tab.choose("Transform for HR", "exp")

    # Schoenfeld's formula, with 300 events.
    tab.shows(f"{ndtr(-draws * np.sqrt(300) / 2 - 1.959963985).mean():.5f}")
    expect(tab.page.locator("body")).to_contain_text("Each file: Stan's warm-up, 30 rows, was left out.")
