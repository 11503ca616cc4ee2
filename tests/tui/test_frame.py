"""What every screen shares: keys, help, the palette, messages, advice and glyphs."""

import ast
from pathlib import Path

import pytest

import msadb.tui
from msadb.tui.advice import for_screen
from msadb.tui.dialogs.dialog import Dialog
from msadb.tui.keys import commands_of
from msadb.tui.projects.home import HomeScreen
from msadb.tui.widgets.key_bar import KeyBar
from msadb.tui.widgets.page import Page
from tests.tui.driving import using

ROWS = {f"gene{number}": "ATGGCTAAA---TGGGATCAT" * 9 for number in range(30)}
# Each step's keys, and a text that shows that it has arrived.
TOUR = [
    ("w", "A new file"), ("escape enter", "Run 1"), ("a", "Trim quality"),
    ("escape I", "Alphabet"), ("escape w", "drop empty rows"), ("escape r", "preset"),
    ("m", "Methods"), ("escape 2", "1 of 30"), ("f", "Fields:"), ("escape s", "own columns"),
    ("escape 3", "No jobs"), ("4", "Made run 1"), ("u", "Take back"),
    ("n 1 enter", "A 100%"), ("x", "% gaps"), ("enter r 6", "ref A1"),
    ("s", "the guide tree"), ("escape z", "every row"), ("escape T", "amino acids"),
]  # fmt: skip


@pytest.mark.parametrize("theme", ["dark", "light"])
async def test_every_screen_fits_and_offers_its_commands(local, theme):
    local.import_alignment("p", ROWS)
    async with using(lambda: HomeScreen(local), "last activity", theme) as user:
        for keys, sees in TOUR:
            await user.press(*keys.split(), sees=sees)
            screen = user.app.screen
            if isinstance(screen, Dialog):
                box = screen.query_one("#box")
                assert all(
                    box.content_region.contains_region(c.region) for c in box.children if c.display
                )
                assert screen.region.contains_region(box.region) and screen.HINT in user.text
            else:
                await check_commands(user, screen)


async def check_commands(user, page: Page):
    bindings = [active.binding for active in page.active_bindings.values()]
    for binding in (binding for binding in bindings if binding.show):
        await user.press(sees=f" {binding.description}")
    assert page.query_one(KeyBar).size.height <= 2
    explained = {command.explanation for command in commands_of(page)}
    offered = {command.title for command in user.app.get_system_commands(page)}
    declared = {b.tooltip for b in bindings if b.tooltip and "move(" not in b.action}
    assert declared <= explained and len(declared - offered) == 1  # The palette itself.


async def test_the_palette_and_the_key_bar_act(local):
    local.import_alignment("p", ROWS)
    async with using(lambda: HomeScreen(local), "last activity") as user:
        await user.press(sees="o Open")
        await user.pilot.click(offset=(user.line_with("o Open").index("Open"), 23))
        await user.press(sees="Run 1")
        await user.press("enter", sees="A 100%")
        await user.press("ctrl+p", *"logo", sees="the logo track")
        await user.press("enter", sees=" logo  ")


async def test_a_message_is_plain_and_covers_nothing(local):
    local.import_alignment("p", ROWS)
    async with using(lambda: HomeScreen(local), "last activity") as user:
        await user.press("enter", sees="Run 1")
        await user.press("enter", sees="A 100%")
        before = user.text.splitlines()
        await user.press("ctrl+c", sees="Press q to quit")
        await user.press(sees="conservation")
        after = user.text.splitlines()
        assert [line[:78] for line in after[:10]] == [line[:78] for line in before[:10]]
        assert after[-4] == before[-3] and after[-2:] == before[-2:]


@pytest.mark.parametrize(
    ("message", "shown"),
    [
        ("Choose one reading with --alphabet.", "Choose one reading with “Alphabet”."),
        ("Odd. --set strand=auto turns them.", "Odd. The option strand=auto turns them."),
        ("--trim-quality 20 cuts them off.", "“Trim quality: 20” cuts them off."),
        ("`msadb runs p` lists them.", "The Runs tab lists them."),
        ("No row is 'x --format `msadb run`'.", None),
        ("Run `msadb db check`, or give --memory.", None),
        ("Wrote /tmp/a--names.fa.", None),
    ],
)
def test_advice_names_keys_and_fields(message, shown):
    assert for_screen(message) == (shown or message)


def test_only_glyphs_that_common_fonts_have_are_drawn():
    """Those of WGL4 that are in use, and the blocks of lines and bars that terminals draw."""
    known = set("·×…›“”←→↑↓▲▼►◄●■≈≤≥≠\ufffd") | set(map(chr, range(0x2500, 0x25A0)))
    for file in Path(msadb.tui.__file__).parent.rglob("*.py"):
        nodes = ast.walk(ast.parse(file.read_text("utf-8")))
        texts = "".join(str(node.value) for node in nodes if isinstance(node, ast.Constant))
        assert {glyph for glyph in texts if not glyph.isascii()} <= known, file
