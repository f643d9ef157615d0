import pytest

from poa.errors import Refused, TooLarge
from poa.files import limits
from poa.files.yaml_json import load_document


def test_scalars_are_not_misread():
    text = b"code: 1e3\ncountry: NO\nid: 007\nx: [1e3, -2, '3', true, ~, 2021-01-01, 1:30, .nan, !!str 5]\n2021: 0.5\n"
    assert load_document(text, "p.yaml") == {
        "code": "1e3",
        "country": "NO",
        "id": "007",
        "x": [1000.0, -2, "3", True, None, "2021-01-01", "1:30", ".nan", "5"],
        "2021": 0.5,
    }


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("text", ["title: Café\n", '{\n\t"title": "Café"\n}', "{title: Café}"])
def test_yaml_and_json_in_usual_encodings(text, encoding):
    assert load_document(text.encode(encoding), "p") == {"title": "Café"}


def test_aliases_and_merges():
    assert load_document(b"a: &a {x: 1, y: 2}\nb: {<<: *a, y: 3}\n", "p")["b"] == {"x": 1, "y": 3}


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("p.yaml", "a: 1\na: 2\n", "given twice"),
        ("p.json", '{"a": 1,\n"a": 2}', "given twice"),
        ("p.json", '{"a": 1,\n}', "not valid JSON"),
        ("p.yaml", "a: 1\n b: 2\n", "not valid YAML"),
        ("p.yaml", "a:\n\tb: 2\n", "not tabs"),
        ("p.yaml", "a: 1\nb: 1e999\n", "not a finite number"),
        ("p.yaml", "a: 1\nb: !!python/name:os.sep x\n", "tag"),
        ("p.yaml", "a: &a\n  - *a\n", "refers to nothing"),
        ("p.yaml", "a: 1\n---\nb: 2\n", "second document"),
    ],
)
def test_faults_are_refused_with_the_line(name, text, cause):
    with pytest.raises(Refused, match=cause) as caught:
        load_document(text.encode(), name)
    assert caught.value.problems[0].row == 2


@pytest.mark.parametrize("text", ['{"a": NaN}', '{"a": "\\ud800"}', "a: \x01"])
def test_what_could_not_be_stored_is_refused(text):
    with pytest.raises(Refused):
        load_document(text.encode(), "p.json")


LAUGHS = "a0: &a0 [x, x]\n" + "".join(f"a{n + 1}: &a{n + 1} [{f'*a{n}, ' * 10}]\n" for n in range(12))


@pytest.mark.parametrize("text", ["[" * 100_000, "[" * 40 + "]" * 40, "a: " + "[" * 100_000, LAUGHS], ids=range(4))
def test_nesting_and_expansion_are_bounded(text):
    with pytest.raises(TooLarge):
        load_document(text.encode(), "p")


def test_size_is_bounded(monkeypatch):
    monkeypatch.setattr(limits, "MAX_DOCUMENT_BYTES", 3)
    with pytest.raises(TooLarge):
        load_document(b"a: 1", "p")
