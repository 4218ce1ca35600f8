"""Redoes the equations of a page from nothing but its text."""

import html
import math
import re

import numpy as np
import pytest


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
    chances = {}
    for label, equation, printed in re.findall(
        r'<th scope="row">([^<]*)</th><td class="equation">(.*?)</td><td class="number">(.*?)</td>',
        page,
    ):
        equation = html.unescape(equation)
        if not printed:
            name, argument = label.split(")")[0].split("(")
            chances[name] = lambda value, text=equation, argument=argument: work_out(
                text, **chances, **{argument: value}
            )
        elif mean := re.fullmatch(r"mean of (.*) over (\S+) cycles of (\d+) months", equation):
            whole, rest = divmod(float(mean[2]), 1)
            below, above = (
                work_out(mean[1], t=(np.arange(50 * n * int(mean[3])) + 0.5) / 50, **chances).mean()
                for n in (whole, whole + 1)
            )
            yield label, number(printed), below + rest * (above - below)
        else:
            yield label, number(printed), work_out(equation, **chances)


def assert_redone(page, at_least):
    found = list(redone(page))
    assert len(found) >= at_least
    for label, printed, result in found:
        in_money = "GBP" in label
        assert printed == pytest.approx(
            result, rel=3e-4, abs=0.5 * in_money if result > 100 else 0.005 * in_money
        ), label
