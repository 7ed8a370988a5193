"""The live page, in headless Chromium, against a real cluster."""

import json
import shutil
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path

import pytest
from harness import Client, free_port, serving
from playwright.sync_api import Page, expect, sync_playwright

MARKUP = '<img src=x onerror="document.title=1"> & ../#?' + "long" * 40
expect.set_options(timeout=60_000)


def path_through(*names: str) -> str:
    edges = pairwise(names)
    return "".join(json.dumps({"op": "+", "source": a, "target": b}) + "\n" for a, b in edges)


@pytest.fixture
def client() -> Client:
    return Client(free_port())


@pytest.fixture
def page(client: Client) -> Iterator[Page]:
    """A page that may neither throw nor ask anything of another server."""
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page()
        errors, requests = [], []
        page.on("pageerror", lambda error: errors.append(error))
        page.on("request", lambda request: requests.append(request.url))
        yield page
        assert errors == []
        assert [url for url in requests if not url.startswith(client.url)] == []


def test_it_follows_the_scores(page: Page, client: Client, tmp_path: Path) -> None:
    with serving(client, tmp_path, "--workers=2", "--autoscale=2..3"):
        page.goto(client.url)
        expect(page.locator("#vertices")).to_have_text("None yet")
        client.send(path_through(*"abcde"))
        page.reload()
        leader = page.locator("#vertices tr").first.locator("td")
        expect(leader).to_have_text(["1", "c", "4", "–", "?"])
        expect(page.locator("#edges .score")).to_have_text(["6", "6", "4", "4"])
        expect(page.locator("#leaders circle")).to_have_count(5)
        expect(page.locator("#leaders .link")).to_have_count(4)
        expect(page.locator("#missed")).to_have_text("3 of 4")
        expect(page.locator("#timings circle.late")).to_have_count(3)
        expect(page.locator("#workers tr")).to_contain_text(["active", "active"])
        expect(page.locator("#decision")).to_contain_text("2 workers, within 2 to 3")

        client.send("+ c f\n")
        expect(leader).to_have_text(["1", "c", "8", "▲ 100%", "?"])
        expect(page.locator("#version")).to_have_text("5")
        expect(page.locator("#backlog")).to_have_text("0")
        for name, answer in [("b", "b scores 4."), ("..", ".. is not in the graph.")]:
            page.get_by_label("Vertex name").fill(name)
            page.keyboard.press("Enter")
            expect(page.locator("#found")).to_have_text(answer)


def test_it_shows_who_would_gain_and_lose(page: Page, client: Client, tmp_path: Path) -> None:
    client.token = "open-sesame"
    verdict, vertices = page.locator("#verdict"), page.locator("#vertex-changes tr")
    with serving(client, tmp_path, "--window=7d"):
        client.send(path_through(*"abcdea"))
        page.goto(client.url)
        page.locator("#token").fill(client.token)
        page.keyboard.press("Enter")
        expect(page.locator("#graph")).to_have_text("5 vertices, 5 edges; a window of 7d")

        # Every vertex of a ring of five scores 1, and those of a path 0, 3, 4, 3 and 0.
        page.get_by_label("What if a – b closed?").click()
        expect(verdict).to_have_text("Version 5 without a – b:")
        expect(vertices.first.locator("td")).to_have_text(["d", "4", "▲ 3"])
        expect(vertices.locator(".change")).to_have_text(["▲ 3", "▲ 2", "▲ 2", "▼ 1", "▼ 1"])
        closed = page.locator("#edge-changes tr", has_text="closed")
        expect(closed.locator("td")).to_have_text(["a – b", "closed", "▼ 3"])

        page.get_by_label("What if c closed?").press("Enter")
        expect(verdict).to_have_text("Version 5 without c:")
        expect(closed).to_have_count(2)

        page.get_by_label("The edge's other end").fill("a")
        page.get_by_role("button", name="Try").click()
        expect(verdict).to_have_text("c – a is not in version 5.")
        expect(page.locator("#changes")).to_be_hidden()
        expect(page.locator("#edges .score")).to_have_text(["3"] * 5)
    page.get_by_role("button", name="Try").click()
    expect(verdict).to_contain_text("No answer")


def test_names_stay_text_and_fit_a_phone(page: Page, client: Client, tmp_path: Path) -> None:
    with serving(client, tmp_path, "--directed"):
        client.send(path_through("a", MARKUP, "b"))
        page.set_viewport_size({"width": 320, "height": 640})
        page.goto(client.url)
        page.get_by_label("Vertex name").fill(MARKUP)
        page.keyboard.press("Enter")
        expect(page.locator("#found")).to_have_text(f"{MARKUP} scores 1.")
        expect(page.locator("#vertices .name").first).to_have_text(MARKUP)
        expect(page.locator("#edges")).to_contain_text(f"a → {MARKUP}")
        page.locator("#vertices button").first.click()
        expect(page.locator("#verdict")).to_have_text(f"Version 2 without {MARKUP}:")
        expect(page.locator("#edge-changes")).to_contain_text(f"a → {MARKUP}")
        assert (page.locator("img").count(), page.title()) == (0, "Betwixt")
        assert page.evaluate("document.documentElement.scrollWidth") <= 320


def test_it_asks_for_the_token_and_notices_a_lost_server(
    page: Page, client: Client, tmp_path: Path
) -> None:
    client.token = "open-sesame"
    connection = page.locator("#connection")
    with serving(client, tmp_path):
        page.goto(client.url)
        page.locator("#token").fill("wrong")
        page.keyboard.press("Enter")
        expect(page.locator("#refusal")).to_have_text("That is not the token.")
        expect(page.locator("main")).to_be_hidden()
        page.locator("#token").fill(client.token)
        page.keyboard.press("Enter")
        expect(connection).to_have_text("Live")
    expect(connection).to_contain_text("Lost the server")
    with serving(client, tmp_path):
        expect(connection).to_have_text("Live")
