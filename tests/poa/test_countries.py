import pytest

from poa.countries import country_code, country_key


@pytest.mark.parametrize(
    ("code", "spellings"),
    [
        ("VN", ["VN", "vn", "VNM", "Vietnam", "Viet Nam", " VIET-NAM ", "Việt Nam", "Socialist Republic of Viet Nam"]),
        ("LA", ["Laos", "Lao PDR", "Lao People's Democratic Republic"]),
        ("CD", ["DR Congo", "Democratic Republic of the Congo"]),
        ("CG", ["Congo"]),
        ("CI", ["Cote d'Ivoire", "Ivory Coast"]),
        ("NE", ["Niger"]),
        ("NA", ["NA", "Namibia"]),
        (None, ["Nigera", "Korea", "--"]),
    ],
)
def test_a_country_is_known_by_its_codes_and_names(code, spellings):
    assert {country_code(spelling) for spelling in spellings} == {code}


def test_an_unknown_name_matches_only_itself():
    assert country_key("Kosovo") == country_key("KOSOVO") != country_key("Somaliland")
