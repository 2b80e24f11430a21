import json
import re
from pathlib import Path

import pytest

from tests.web.handheld.terminal import stock_zone
from upick.web import handheld

FOLDER = Path(handheld.__file__).parent
TEXTS = {file.stem: json.loads(file.read_text("utf-8")) for file in FOLDER.glob("texts/*.json")}
SCRIPTS = "\n".join(file.read_text("utf-8") for file in FOLDER.glob("scripts/**/*.js"))


def blanks(text):
    forms = [text] if isinstance(text, str) else [text["other"], *text.values()]
    assert all(forms)
    return {frozenset(re.findall(r"\{(\w+)\}", form)) for form in forms}


@pytest.mark.parametrize("language", sorted({"de", "es", "pl", *TEXTS} - {"en"}))
def test_no_language_lacks_a_text_or_a_blank_in_it(language):
    assert {name: blanks(text) for name, text in TEXTS[language].items()} == {
        name: blanks(text) for name, text in TEXTS["en"].items()
    }


def test_the_scripts_name_every_text_and_no_other():
    names = set(TEXTS["en"]) - {"language", "locale"}
    called = set(re.findall(r'\bt\("([^"]+)"', SCRIPTS))
    chosen = {name for line in re.findall(r"\bt\(.*", SCRIPTS) for name in re.findall(r'"(\w+\.\w+)"', line)}
    groups = tuple({name.split(".")[0] + "." for name in names})
    assert called | {name for name in chosen if name.startswith(groups)} <= names
    computed = tuple(re.findall(r"\bt\(`(\w+\.)\$", SCRIPTS))
    assert not [name for name in names if f'"{name}"' not in SCRIPTS and not name.startswith(computed)]


def test_a_chosen_language_is_remembered_and_has_its_own_plurals_and_figures(api, terminal, key):
    stock_zone(api, {"0017": 3, "nut 8/a": 6})
    terminal.open(f"?zone=A&lang=pl#key={key}")
    terminal.page.get_by_label("Nazwa terminala").fill("T1")
    terminal.tap("Kompletuj zlecenia")
    terminal.shows("2 pozycje · 1 kurs")
    terminal.tap("Menu")
    terminal.page.get_by_label("Język").select_option("Deutsch")
    terminal.shows("Sprache")
    terminal.page.reload()
    terminal.tap("Wagen steht")
    terminal.tap("3 entnommen")
    terminal.shows("Last 1,5 von 15 kg")
