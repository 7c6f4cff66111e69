"""The manual's commands run, its scenes are valid, and its links and tables are true."""
import re
import shutil

import pytest
import yaml

from harness import ROOT, Server, slosh
from manual import blocks, run

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def test_the_pages_commands_run(tmp_path):
    with Server("--scene", "pond", "--scene", "harbour") as server:
        for page in ("api", "embedding", "storage", "command-line"):
            for script in blocks(f"docs/{page}.md", "sh"):
                run(script, server.url, tmp_path)
        server.get("/v1/scenes/copy/objects/harbour")
    for name in ("stills/harbour.png", "potion.webp", "frames/014.png", "harbour.mp4"):
        assert (tmp_path / name).stat().st_size > 10000

    steps = yaml.safe_load(blocks("docs/command-line.md", "yaml")[0])["jobs"]["pictures"]["steps"]
    [job] = [step["run"] for step in steps if step.get("name") == "Render and compare"]
    assert "0 of" in run(job, "", tmp_path)
    slosh("render", "night-pond", "--size=512x288", "-o", tmp_path / "golden/pond.png")
    shutil.rmtree(tmp_path / "out")
    run(job, "", tmp_path, status=1)
    assert (tmp_path / "out/pond.diff.png").exists()


def test_the_pages_scenes_are_valid():
    scenes = [scene for page in PAGES for scene in blocks(page, "json")]
    assert len(scenes) >= 3
    for scene in scenes:
        slosh("check", "-", input=scene.encode())


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
        file = page.parent / target if target else page
        assert file.exists(), target
        if anchor:
            assert anchor in [
                heading.lower().replace(" ", "-") for heading in re.findall("^#+ (.*)", file.read_text(), re.M)
            ]
    assert page.name == "README.md" or f"(docs/{page.name})" in PAGES[0].read_text()


def test_the_table_of_limits_is_the_programs():
    documented = re.findall(r"^\| `(--max-[a-z-]+)` \| (\d+) ", (ROOT / "docs/server.md").read_text(), re.M)
    assert documented == re.findall(r"(--max-[a-z-]+) N .*\((\d+)\)", slosh("serve", "--help").stdout.decode())


def test_the_gallery_is_whole_and_small():
    gallery = (ROOT / "docs/gallery.md").read_text()
    assert all(f"(images/{name}.webp)" in gallery for name in slosh("examples").stdout.decode().split())
    assert sum(path.stat().st_size for path in (ROOT / "docs/images").iterdir()) < 3e6
