import os
import re
import subprocess
import sys

import pytest

import run


@pytest.fixture
def commands(tmp_path, monkeypatch):
    """What `prepare` would run on a made-up clone, whose .venv works and holds only pip."""
    (tmp_path / "requirements.txt").write_text("# comment\nPy.Side_6==6.1\n")
    (tmp_path / "requirements-dev.txt").write_text("pytest==9.0\n")
    (tmp_path / "site" / "pip-23.dist-info").mkdir(parents=True)
    ran = []
    monkeypatch.setattr(run, "ROOT", tmp_path)
    monkeypatch.setattr(run, "VENV", tmp_path / ".venv")
    monkeypatch.setattr(run, "say", lambda key, *values: key)
    monkeypatch.setattr(run, "site_packages", lambda: tmp_path / "site")
    monkeypatch.setattr(run, "venv_works", lambda: True)
    monkeypatch.setattr(run, "succeeds", lambda *words: not ran.append(" ".join(map(str, words))))
    return ran


def install(*names):
    for name in names:
        (run.site_packages() / f"{name}.dist-info").mkdir()


def test_an_environment_with_the_pins_is_left_alone(commands):
    install("py_side_6-6.1", "atalaya-0.1.0", "something_else-1.0")
    run.prepare(development=False)
    assert commands == []


@pytest.mark.parametrize(("version", "development"), [("6.0", False), ("6.1", True)])
def test_a_stale_environment_is_updated_in_place(commands, version, development):
    install(f"py_side_6-{version}", "atalaya-0.1.0")
    run.prepare(development)
    (command,) = commands
    assert "pip install" in command and ("requirements-dev.txt" in command) == development


def test_a_broken_environment_is_made_again(commands, monkeypatch):
    monkeypatch.setattr(run, "venv_works", lambda: False)
    run.prepare(development=False)
    assert "-m venv" in commands[0] and "requirements.txt" in commands[1] and " -e " in commands[2]


def test_a_failed_installation_stops_with_words(commands, monkeypatch):
    monkeypatch.setattr(run, "succeeds", lambda *words: False)
    with pytest.raises(SystemExit, match="no_install"):
        run.prepare(development=False)


def test_every_requirement_is_an_exact_pin():
    for file in run.ROOT.glob("requirements*.txt"):
        lines = [line for line in file.read_text().splitlines() if line and not line.startswith("#")]
        assert all(re.fullmatch(r"[\w.-]+==[\d.]+(; .+)?", line) for line in lines)
        assert len(run.pins([file])) == sum(";" not in line for line in lines)


def test_building_installs_its_tools_and_asks_nothing_of_another_system(commands):
    (run.ROOT / "requirements-build.txt").write_text('freezer==6.0\nelsewhere==1.0; sys_platform == "other"\n')
    install("py_side_6-6.1", "atalaya-0.1.0")
    run.prepare(development=False, building=True)
    install("freezer-6.0")
    run.prepare(development=False, building=True)
    (command,) = commands
    assert "requirements-build.txt" in command


@pytest.mark.parametrize("words", [[], ["--lang", "es"], ["--lang=es", __file__], ["self-test"]])
def test_words_that_need_a_screen(words):
    assert run.opens_window(words)


@pytest.mark.parametrize("words", [["table", __file__], ["--lang", "es", "rt"], ["--version"], ["self-test", "-h"]])
def test_words_that_need_no_screen(words):
    assert not run.opens_window(words)


@pytest.mark.parametrize(("locale", "phrase"), [("es_MX.UTF-8", "faltan"), ("en_US.UTF-8", "lacks")])
def test_a_missing_library_is_named_with_its_package(monkeypatch, locale, phrase):
    listing = "\tlibxcb-cursor.so.0 => not found\n\tlibc.so.6 => /lib/libc.so.6\n\tlibdbus-1.so.3 => not found\n"
    monkeypatch.setenv("LANGUAGE", locale)
    monkeypatch.setattr(run.shutil, "which", lambda name: name)
    monkeypatch.setattr(subprocess, "run", lambda *args, **kwargs: subprocess.CompletedProcess(args, 0, listing))
    with pytest.raises(SystemExit, match=f"(?s){phrase}.*libxcb-cursor.so.0.*apt install libdbus-1-3 libxcb-cursor0$"):
        run.check_desktop()


def test_a_users_own_folders_do_not_shadow_the_program(tmp_path):
    (tmp_path / "app.py").write_text("raise SystemExit(9)")
    script = "import run, sys; run.PYTHON = sys.executable; sys.exit(run.launch(['-m', 'app', '--version']))"
    environment = {**os.environ, "PYTHONPATH": str(run.ROOT)}
    done = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, env=environment, capture_output=True)
    assert done.stdout.startswith(b"Atalaya ")
