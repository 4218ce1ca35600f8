import pytest

from portfolios.cells.device_tags import device_key, devices_in


@pytest.mark.parametrize(
    ("cell", "devices"),
    [
        ("Close  UV-1802", "UV-1802"),
        ("close uv 1802", "UV-1802"),
        ("Close-UV-3003", "UV-3003"),
        ("UV - 1802 closes", "UV-1802"),
        ("Schliessen UV-1802", "UV-1802"),
        ("De-energise SOV\u201312 (note 3)", "SOV-12"),
        ("Shut UV-1801,1802", "UV-1801 UV-1802"),
        ("UV-1801/02", "UV-1801 UV-1802"),
        ("UV-1801 & 1802 on trip", "UV-1801 UV-1802"),
        ("Close XV-1 and open XV-2", "XV-1 XV-2"),
        ("XV-1 XV-2", "XV-1 XV-2"),
        ("XV-1\nXV-2", "XV-1 XV-2"),
        ("XV-101 to 103", "XV-101 XV-102 XV-103"),
        ("PT-1705A/B/C", "PT-1705A PT-1705B PT-1705C"),
        ("PT-1705 A, B, C (2oo3)", "PT-1705A PT-1705B PT-1705C"),
        ("PT-1705(A/B)", "PT-1705A PT-1705B"),
        ("PT-1705A-C", "PT-1705A PT-1705B PT-1705C"),
        ("PT-1705ABC", "PT-1705A PT-1705B PT-1705C"),
        ("181-PT-1705A, B", "181-PT-1705A 181-PT-1705B"),
        ("20 PT 1705", "20-PT-1705"),
        ("Shut Pump 86A-P-101A", "86A-P-101A"),
        ("Close XV-7 on line 3", "XV-7"),
        ("Pressure transmitter", ""),
        ("Close XV-2 within 30 s", "XV-2"),
        ("XV-4 to close in 5 s", "XV-4"),
        ("XV-4 10s", "XV-4"),
        ("Close valve 4 inch XV-9", "XV-9"),
        ('DN50 XV-9, 6" XV-10 at 12 barg', "XV-9 XV-10"),
        ("Close XV-5 (and XV-6)", "XV-5 XV-6"),
        ("Close XV-5 (see drawing D-6)", "XV-5"),
    ],
)
def test_the_devices_of_a_cell(cell, devices):
    assert devices_in(cell) == tuple(devices.split())


def test_spellings_of_one_tag_share_a_key_and_others_do_not():
    assert device_key("uv1802a") == device_key("UV-1802 A")
    assert device_key("XV-1-23") != device_key("XV-12-3")
