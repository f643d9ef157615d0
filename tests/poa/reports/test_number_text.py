from poa.reports.number_text import measured, short, tonnes


def test_numbers_are_spelt_for_people():
    assert [measured(n) for n in (1234567.891, 0.000012345, 20.0, None)] == ["1,234,568", "0.000012345", "20", "–"]
    assert [tonnes(n) for n in (-0.001, -10.001, -1234.5, 1234.567)] == ["0.00", "−10.00", "−1,234.50", "1,234.57"]
    assert [short(2_500_000), short(0.30000000004)] == ["2.5 M", "0.3"]
