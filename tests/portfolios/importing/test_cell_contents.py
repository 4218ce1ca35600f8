"""What a column holds is told from its cells alone. All the values are invented."""

from datetime import datetime

import numpy as np
import pytest

from portfolios.importing.contents import Content, content_of

COLUMNS = {
    Content.DATES: [
        ["2019-04-02", "2020-11-30 08:15"],
        ["2.4.2019", "-", "30.11.20"],
        ["04/2019", "11/2020"],
        ["2-Apr-19", "3 März 2020", "Nov 30, 2020"],
        ["20190402"],
        [datetime(2019, 4, 2)],
    ],
    Content.INTERVALS: [["2 y", "18 months"], ["alle 2 Jahre", "jährlich"], ["24 mois"]],
    Content.VOTINGS: [["1oo2", "2 out of 3"], ["2v3"]],
    Content.SILS: [["SIL 2", "SIL1"]],
    Content.NUMBERS: [[12.5, 13], ["12,5", "13 barg"], ["1.2E-07"]],
    Content.DEVICE_TAGS: [["XV-1, XV-2", "Close UV-7"], ["PT-1A/B/C (2oo3)"]],
    Content.STATUSES: [["Passed", "Weeping"], ["i.O.", "n.i.O."], ["Conforme", "Non conforme"]],
    Content.YES_OR_NO: [["ja", "nein"], ["Y", "N", ""]],
    Content.OTHER: [
        ["Acme", "Bolt & Sons", "Goodwin"],
        ["PID-100-02", "DWG 4471 rev B"],
        ["High level in the drum V-1 could carry liquid over into the suction of K-2"],
        ["", "n/a"],
    ],
}


@pytest.mark.parametrize(
    ("content", "cells"), [(content, cells) for content, each in COLUMNS.items() for cells in each]
)
def test_a_column_is_told_by_its_cells(content, cells):
    assert content_of(np.array(cells, dtype=object)) is content
