"""Model files in TOML."""

import pytest

import chemosweep as cs

TEXT = """\
# Débit and µ are not ASCII.
[equations]
S = "D*(Sin - S) - mu*x"
x = "(mu - D)*x"

[definitions]
mu = "S/(1 + S)"

[parameters]
Sin = 3
D = 0.5

[bounds]
S = [0, "Sin"]

[window]
Sin = [0, 5]
D = [0.01, 1, "log"]

[presets.fast]
D = 0.9

[presets.rich]
Sin = 50
window = { Sin = [0, 100] }
"""
EXPECTED = cs.Model(
    {"S": "D*(Sin - S) - mu*x", "x": "(mu - D)*x"},
    {"mu": "S/(1 + S)"},
    {"Sin": 3, "D": 0.5},
    {"S": (0, "Sin")},
)


@pytest.fixture
def path(tmp_path):
    file = tmp_path / "my reactor.toml"
    file.write_text(TEXT, encoding="utf-8")
    return file


def test_a_file_mirrors_the_constructor(path):
    model = cs.load(path)
    assert model == cs.load(str(path)) == EXPECTED
    assert model.name == "my reactor"
    assert model.window == {"Sin": (0, 5, False), "D": (0.01, 1, True)}


def test_presets_override_values_and_the_window(path):
    assert cs.load(path, preset="fast") == EXPECTED.with_parameters(D=0.9)
    assert cs.load(path, preset="fast").window == cs.load(path).window
    assert cs.load(path, preset="rich").window == {"Sin": (0, 100, False)}


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
def test_as_windows_editors_save_it(path, encoding):
    path.write_text(TEXT, encoding=encoding, newline="\r\n")
    assert cs.load(path) == EXPECTED


def test_totals_and_names_that_need_quotes(path):
    path.write_text(
        '[equations]\nS = "I - β*S*I"\nI = "β*S*I - I"\n'
        '[parameters]\n"β" = 2\nN = 1\n[totals]\nN = "S + I"\n',
        encoding="utf-8",
    )
    assert cs.equilibria(cs.load(path)).signature == "washout:U I:S"


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"S/(1 + S)"', "S/(1 + S)", "not valid TOML.*line 7"),
        ("[parameters]", "[parameter]", "Did you mean 'parameters'"),
        ("(mu - D)", "(mu - d)", "equation for x.*'d'.*Did you mean 'D'"),
        ("Sin = 3", 'Sin = "three"', "Sin must be a finite number"),
        ("Sin = 3", "Sin = nan", "Sin must be a finite number"),
        ("Sin = 50", "Sinn = 50", "preset rich.*Did you mean 'Sin'"),
        ("[presets.fast]", "[presets]", r"\[presets.NAME\]"),
        pytest.param(TEXT, "", r"no \[equations\]", id="empty"),
    ],
)
def test_a_fault_names_the_file_and_the_place(path, old, new, message):
    path.write_text(TEXT.replace(old, new), encoding="utf-8")
    with pytest.raises(cs.ModelError, match=f"my reactor.toml: .*{message}"):
        cs.load(path)


def test_what_is_not_a_model_file(path):
    path.write_bytes(b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR")
    with pytest.raises(cs.ModelError, match="not a text file"):
        cs.load(path)
    for unreadable in (path.with_stem("missing"), path.parent):
        with pytest.raises(cs.ModelError, match="cannot read"):
            cs.load(unreadable)
