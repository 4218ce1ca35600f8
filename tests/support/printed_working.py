"""Redoes the equations of a page from nothing but its text."""

import html
import math
import re

import numpy as np
import pytest

_MEAN = r"mean of (.*) over (\S+) cycles of (\d+) months(?:, without the last (\S+) hours .*)?"
_NODES = (np.arange(100) + 0.5) / 100  # within each gap between tests


def rows(page, table=""):
    """The cells of each row, of the table with this id or of the whole page."""
    text = page.split(f'id="{table}"')[1].split("</table>")[0] if table else page
    cells = (
        re.findall(r"<t[dh][^>]*>(.*?)</t[dh]>", row, re.S)
        for row in re.findall(r"<tr.*?</tr>", text, re.S)
    )
    return [[html.unescape(re.sub(r"<[^>]+>", " ", cell)).strip() for cell in row] for row in cells]


def number(text):
    return float(text.split()[0].replace(",", ""))


def work_out(equation, **names):
    text = re.sub(r" for [a-z][a-z ]+?(?= \+|$)", "", equation)
    text = text.replace("\N{MULTIPLICATION SIGN}", "*").replace("^", "**").replace("mod", "%")
    text = text.replace("...", "... to 5000").replace("0, 1, 2, ... ", "0 ")
    if found := re.fullmatch(r"(.*?)sum of (.*) for (\w) = (\d) to (k|\d+(?: - \d)?)(.*)", text):
        before, term, index, first, last, after = found.groups()
        span = range(int(first), eval(last, dict(names)) + 1)
        total = sum(work_out(term, **names, **{index: n}) for n in span)
        return work_out(f"{before}{total}{after}", **names)
    if found := re.fullmatch(r"integral of S\(t\) from 0 to (.*)", text):
        end = work_out(found[1])
        return names["S"]((np.arange(10_000) + 0.5) / 10_000 * end).mean() * end
    return eval(text, {"exp": np.exp, "g": lambda x: 1 + math.expm1(-x) / x, **names})


def redone(page):
    """Each printed equation's own result beside what it works out to."""
    chances, texts = {}, {}
    for label, equation, printed in re.findall(
        r'<th scope="row">([^<]*)</th><td class="equation">(.*?)</td><td class="number">(.*?)</td>',
        page,
    ):
        equation = html.unescape(equation)
        if not printed:
            name, argument = label.split(")")[0].split("(")
            texts[name] = equation
            chances[name] = lambda value, text=equation, argument=argument: work_out(
                text, **chances, **{argument: value}
            )
        elif mean := re.fullmatch(_MEAN, equation):
            whole, rest = divmod(float(mean[2]), 1)
            cycle, hours = int(mean[3]), float(mean[4] or 0)
            partials = re.findall(rf"mod {cycle}\) mod (\d+)", " ".join(texts.values()))
            starts = np.array(
                sorted({t for p in [cycle, *partials] for t in range(0, cycle, int(p))})
            )
            lengths = np.diff(starts, append=cycle)[:, None] - hours / 730
            ages = starts[:, None] + lengths * _NODES
            values = work_out(
                mean[1], t=ages + cycle * np.arange(whole + 1)[:, None, None], **chances
            )
            by_cycle = values.mean(axis=2) @ lengths[:, 0] / lengths.sum()
            below, above = by_cycle[: max(int(whole), 1)].mean(), by_cycle.mean()
            yield label, number(printed), below + rest * (above - below)
        else:
            yield label, number(printed), work_out(equation, **chances)


def assert_redone(page, at_least):
    found = list(redone(page))
    assert len(found) >= at_least
    for label, printed, result in found:
        in_money = "GBP" in label
        # Six digits in an exponent cannot give four of a chance that is next to nothing.
        rounding = (0.5 if result > 100 else 0.005) if in_money else 1e-15
        assert printed == pytest.approx(result, rel=3e-4, abs=rounding), (label, printed, result)
