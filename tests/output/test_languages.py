import ast
import csv
import io
import json
import re
from concurrent.futures import ThreadPoolExecutor
from importlib import resources
from pathlib import Path

import polib
import pytest

import mctp
from mctp._output import page
from mctp._output.wording import words
from tests.output.plans import flat_plan, plan_of, town_plan

OUTPUT = Path(page.__file__).parent.parent


def messages():
    """All that is said, as (singular, plural or "")."""
    found = [("1,234.5", "")]
    for path in sorted(OUTPUT.rglob("*.py")):
        for call in ast.walk(ast.parse(path.read_text("utf-8"))):
            name = isinstance(call, ast.Call) and getattr(call.func, "id", None)
            if name == "noted":
                found += [(text.value, "") for text in ast.walk(call) if isinstance(text, ast.Constant)]
            elif name in ("say", "count") and call.args and isinstance(call.args[0], ast.Constant):
                found.append((call.args[0].value, call.args[1].value if name == "count" else ""))
    for pattern, files in ((page.SAID_IN_SCRIPT, "*.js"), (page.SAID_IN_TEMPLATE, "*.html")):
        for path in sorted(OUTPUT.rglob(files)):
            found += [(text, "") for text in pattern.findall(path.read_text("utf-8"))]
    return list(dict.fromkeys(found))


@pytest.mark.parametrize("language", words.languages()[1:])
def test_a_catalogue_has_every_message_with_its_fields_and_no_other(language):
    def fields(text):
        return sorted(re.findall(r"\{\w*\}", text))

    entries = polib.pofile((resources.files(words) / f"{language}.po").read_text("utf-8"))
    assert {(entry.msgid, entry.msgid_plural) for entry in entries} == set(messages())
    for entry in entries:
        for text in entry.msgstr_plural.values() or [entry.msgstr]:
            assert text and fields(text) == fields(entry.msgid), entry.msgid


def written(plan, format, **voice):
    plan.write(stream := io.StringIO(), format, **voice)
    return stream.getvalue()


def timed_plan():
    town = town_plan()
    return plan_of(town.problem.replace(speed="20km/h", stop_time="20min", shift="06:00-08:00"), town.routes)


@pytest.mark.parametrize("format", ["html", "gpx", "kml", "svg"])
def test_what_a_driver_reads_is_translated(format):
    assert "Rota 1" in (text := written(timed_plan(), format, language="pt-BR"))
    assert "2 paradas, 1,3 km, 06:00 às 06:44" in text
    assert "2 paradas, 0,8 mi, 06:00 a 06:44" in written(timed_plan(), format, language="es", units="mi")
    assert "2 stops, 1.3 km, 06:00 to 06:44" in written(timed_plan(), format)


def test_headings_keys_and_numbers_for_programs_stay_as_they_are(street_plan):
    voice = {"language": "pt", "units": "mi"}
    for format in ("json", "geojson"):
        assert json.loads(written(street_plan, format, **voice)) == json.loads(written(street_plan, format))
    own, english = (
        list(csv.DictReader(io.StringIO(written(street_plan, "csv", **how)))) for how in (voice, {})
    )
    assert own[1].pop("directions") == "Siga para o leste por uma via sem nome, 0,3 mi"
    assert own[1] | {"directions": "Head east on an unnamed road, 445 m"} == english[1]


def test_short_legs_are_in_feet():
    assert "730 ft" in written(town_plan(), "html", units="mi")  # 222 m


def test_threads_keep_their_own_languages():
    with ThreadPoolExecutor(3) as pool:
        texts = pool.map(lambda code: written(town_plan(), "gpx", language=code), ["en", "pt", "es"] * 10)
    assert [re.search(r"<name>(\w+) 1<", text)[1] for text in texts] == ["Route", "Rota", "Ruta"] * 10


@pytest.mark.parametrize(
    ("voice", "message"),
    [
        ({"language": "fr"}, "language must be one of .*pt.*, not 'fr'"),
        ({"language": None}, "language must be one of"),
        ({"units": "miles"}, "units must be 'km' or 'mi'"),
        ({"units": "mi"}, "needs lengths in metres"),
    ],
)
def test_refusals(voice, message):
    with pytest.raises(mctp.InputError, match=message):
        written(flat_plan(), "csv", **voice)
