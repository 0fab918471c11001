import shlex
from pathlib import Path

import pytest

pytest.register_assert_rewrite("support")


@pytest.fixture
def headless():
    import matplotlib.pyplot as plt

    plt.switch_backend("agg")
    yield
    plt.close("all")


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    """Runs a command line in a folder of model files, and returns what it printed."""
    from chemosweep.cli.main import main
    from support.model_files import MODEL_FILES

    monkeypatch.chdir(tmp_path)
    for name, text in MODEL_FILES.items():
        Path(f"{name}.toml").write_text(text)

    def run(line, status=0):
        returned = main(shlex.split(line))
        captured = capsys.readouterr()
        assert returned == status, captured.err
        return captured

    return run
