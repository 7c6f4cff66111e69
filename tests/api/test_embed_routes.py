"""/embed.js and /embed/{scene}, as HTTP sees them. tests/browser/test_embed*.py show what they do."""
import re
from urllib.parse import urljoin

import pytest

from harness import ROOT


def test_any_origin_may_load_the_script(server):
    answer = server.get("/embed.js?v=3", headers={"Origin": "https://blog.example"})
    assert answer.body == (ROOT / "clients/web/embed.js").read_bytes()
    assert answer.headers["Content-Type"].startswith("text/javascript")
    assert answer.headers["Access-Control-Allow-Origin"] == "https://blog.example"


@pytest.mark.parametrize("path", ["/embed/my.pond", "/embed/my.pond/"])
def test_the_page_finds_its_files_and_its_scene_under_a_prefix(server, path):
    server.scene(name="my.pond")
    links = re.findall(r'(?:src|href)="([^"]*)"', server.get(path).body.decode())
    targets = [urljoin("/prefix" + path, link) for link in links]
    assert {"/prefix/embed.js", "/prefix/v1/scenes/my.pond"} < set(targets)
    for target in targets:
        assert target.startswith("/prefix/")
        server.get(target.removeprefix("/prefix"))


def test_only_the_bare_page_may_be_framed(server):
    assert "frame-ancestors" not in server.get("/embed/pond").headers["Content-Security-Policy"]
    for path in "/", "/viewer/index.html":
        assert "frame-ancestors 'self'" in server.get(path).headers["Content-Security-Policy"]


def test_the_page_holds_none_of_its_query(server):
    assert server.get("/embed/pond?token=%22%3E%3Cb%3E&fps=5&autoplay=never").body == server.get("/embed/pond").body


@pytest.mark.parametrize("path, cause", [("%22%3E%3Cb%3E", "scene"), ("pond?fps=0", "fps"), ("pond?tokn=x", "tokn"),
                                         ("pond?autoplay=yes", "autoplay")])
def test_a_bad_name_or_option_is_refused(server, path, cause):
    assert cause in server.get(f"/embed/{path}", status=400).json["detail"]
