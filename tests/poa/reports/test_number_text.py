from poa.reports.number_text import measured, short, tonnes


def test_numbers_are_spelt_for_people():
    assert [measured(n) for n in (1234567.891, 0.000012345, 20.0, None)] == ["1,234,568", "0.000012345", "20", "–"]
    assert [tonnes(-0.001), tonnes(-1234.5), short(2_500_000), short(0.30000000004)] == [
        "0.00",
        "−1,234.50",
        "2.5 M",
        "0.3",
    ]
