"""`chemosweep gallery`."""

from pathlib import Path

from matplotlib.image import imread

from chemosweep.cli import gallery


def test_one_paper(run, monkeypatch):
    monkeypatch.setenv("PYTHONSAFEPATH", "1")
    printed = run("gallery -o new/out interference")
    assert "7 figures" in printed.out
    assert "Warning" not in printed.err
    [folder] = Path("new/out").iterdir()
    assert folder.name == "interference"
    assert all(imread(figure).std() > 0.02 for figure in folder.glob("*.png"))
    table = (folder / "values.md").read_text(encoding="utf-8")
    assert "| (0.666, 1) | (0.6666667, 1) | yes |" in table
    assert "**no**" not in table


def test_a_model_without_a_paper_is_refused_before_anything_is_written(run):
    assert "virus" in run("gallery -o out interference virsu", status=2).err
    assert not Path("out").exists()


def test_a_failed_script_is_reported_and_the_others_finish(run, monkeypatch, tmp_path):
    Path("virus.py").write_text("raise SystemExit('no luck')")
    Path("interference.py").write_text("")
    monkeypatch.setattr(gallery, "examples_folder", lambda: tmp_path)
    printed = run("gallery -o out virus interference", status=2)
    assert "no luck" in printed.err
    assert "Could not finish virus" in printed.err
    assert "interference" in printed.out
