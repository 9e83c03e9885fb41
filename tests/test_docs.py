"""The manual's examples run and print what it says, and its links and names lead somewhere."""

import pkgutil
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import kumitate
from kumitate.cli.main import main

ROOT = Path(__file__).parents[1]
DOCS = ROOT / "docs"
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted(DOCS.rglob("*.md"))]
BLOCK = re.compile(r'^```(\w+)(?: title="(.+?)")?\n(.*?)^```', re.MULTILINE | re.DOTALL)
EXAMPLE = re.compile(r"^```(sh|console|python)", re.MULTILINE)
DOTTED = re.compile(r"`(kumitate(?:\.\w+)+)[`(]")


def read(page):
    return page.read_text(encoding="utf-8")


def each_page(holding=None):
    pages = [page for page in PAGES if not holding or holding.search(read(page))]
    return pytest.mark.parametrize("page", pages, ids=lambda p: p.relative_to(ROOT).as_posix())


def exit_code(line):
    program, *words = shlex.split(line, comments=True)
    assert program == "kumitate"
    with pytest.raises(SystemExit) as stop:
        main([word for word in words if word != "--open"])
    return stop.value.code


def check_session(session, capsys):
    for entry in re.split(r"^\$ ", session, flags=re.MULTILINE)[1:]:
        line, shown = entry.split("\n", 1)
        capsys.readouterr()
        assert exit_code(line) in (0, 1), line
        printed = capsys.readouterr().out
        pattern = ".*".join(map(re.escape, re.split(r"\.\.\.\n?", shown)))
        assert re.fullmatch(pattern, printed, re.DOTALL), f"{line} now prints:\n{printed}"


@each_page(EXAMPLE)
def test_the_examples_run_and_print_what_is_shown(page, tmp_path, monkeypatch, capsys):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    for language, title, body in BLOCK.findall(read(page)):
        if title:
            (tmp_path / title).write_text(body, encoding="utf-8")
        elif language == "python":
            exec(body, {})
        elif language == "console":
            check_session(body, capsys)
        elif language == "sh":
            for line in re.findall(r"^kumitate (?!guide|edit).*", body, re.MULTILINE):
                assert exit_code(line) == 0, line


@each_page()
def test_links_lead_to_pages_and_headings(page):
    prose = BLOCK.sub("", read(page))
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)$", read(path), re.MULTILINE)
            assert anchor in {re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings}


@each_page(DOTTED)
def test_dotted_names_can_be_imported(page):
    missing = []
    for name in DOTTED.findall(read(page)):
        try:
            pkgutil.resolve_name(name)
        except (ImportError, AttributeError):
            missing.append(name)
    assert not missing


def test_the_api_page_has_every_public_name():
    listed = re.findall(r"^::: kumitate\.(\w+)$", read(DOCS / "reference/api.md"), re.MULTILINE)
    assert sorted(listed) == sorted(kumitate.__all__)


def test_the_site_loads_nothing_from_another_host(tmp_path):
    build = [sys.executable, "-m", "mkdocs", "build", "--quiet", "--site-dir", tmp_path]
    subprocess.run(build, cwd=ROOT, check=True)
    loading = re.compile(r"""(?:<(?!a\b)\w+\b[^<>]*\b(?:src|href)=|url\(|@import )["']?([^"')]*)""")
    files = [*tmp_path.rglob("*.html"), *tmp_path.rglob("*.css")]
    loaded = {address for file in files for address in loading.findall(read(file))}
    assert "drill.png" in loaded
    assert not {address for address in loaded if re.match("(https?:)?//", address)}
    # The theme's script asks the repository's host for its stars wherever it finds this.
    assert 'data-md-component="source"' not in read(tmp_path / "index.html")
