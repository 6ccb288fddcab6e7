import subprocess
import sys
from pathlib import Path

import pytest
from catalog.dashboard import shell, source
from streamlit.testing.v1 import AppTest

import catalog
from tests.measured import ODD_NAME, write_catalog

PAGES = ["Choose", "Browse", "Code", "Compare", "Families", "Papers", "SQL"]


def markup(app):
    return " ".join(one.proto.body for one in app.get("html"))


def script(title):
    from catalog.dashboard import shell

    shell.guarded(title)()


def visit(title, **query):
    app = AppTest.from_function(script, args=(title,), default_timeout=120)
    app.query_params.update(query)
    app.run()
    assert not app.exception
    return app


@pytest.mark.parametrize("title", PAGES)
def test_a_missing_catalog_gives_a_hint_and_is_not_created(title):
    app = visit(title)
    assert not app.error and app.title
    if shell.PAGES[title].needs_codes or title == "Papers":
        assert "catalog build" in app.info[0].value
    assert not Path("catalog.duckdb").exists()


def test_an_emptied_catalog_and_a_foreign_file():
    db = catalog.open()
    db.remove(db.add(catalog.tanner(), name="t"))
    assert "is empty" in visit("Browse").info[0].value
    Path("catalog.duckdb").write_text("something else")
    assert "not a catalog" in visit("Browse").error[0].value


def test_a_locked_file(monkeypatch):
    write_catalog()
    monkeypatch.setattr(source, "LOCK_PATIENCE", 0)
    hold = "import duckdb; c = duckdb.connect('catalog.duckdb'); print(flush=True); input()"
    with subprocess.Popen(
        [sys.executable, "-c", hold], stdin=subprocess.PIPE, stdout=subprocess.PIPE
    ) as holder:
        holder.stdout.readline()
        warning = visit("Browse").warning[0].value
        holder.communicate(b"\n")
    assert f"PID {holder.pid}" in warning


@pytest.mark.parametrize("title", PAGES)
def test_every_page_shows_a_filled_catalog(title):
    write_catalog()
    assert not visit(title).error


@pytest.mark.parametrize("name", ["peg", "field", "trivial", "uncoded", ODD_NAME])
def test_every_kind_of_code_has_a_page(name):
    row = write_catalog().show(name)
    app = visit("Code", code=name)
    assert app.metric[0].value == f"({row['n']}, {row['k']})"
    assert any("catalog simulate" in note.value for note in app.info) == (not row["error_rates"])


def test_the_pages_say_why_codes_fail():
    worst = write_catalog().show("peg")["floor_shares"][0]
    for app in (visit("Code", code="peg"), visit("Compare", code=["peg", "random"])):
        assert f"({worst['a']},{worst['b']})" in markup(app) and "of the floor at 9" in markup(app)
    assert any("catalog floor" in note.value for note in visit("Code", code="random").info)


def test_an_unknown_code():
    write_catalog()
    assert "did you mean peg" in visit("Code", code="pg").error[0].value
    app = visit("Compare", code=["peg", "gone", "trivial", "uncoded"])
    assert "left out" in app.warning[0].value
    assert "rates differ" in app.warning[1].value


def test_a_comparison_warns_of_unequal_terms():
    db = write_catalog()
    db.add(catalog.mackay(n=96, m=48, degrees=3), name="unsearched")
    warning = visit("Compare", code=["peg", "random", "unsearched"]).warning[0]
    assert "decoder settings differ" in warning.value
    assert "distance search differs" in warning.value


def test_filters():
    write_catalog()
    app = visit("Browse")
    app.multiselect(key="family").select("peg").run()
    assert app.dataframe[0].value["name"].tolist() == ["field", "peg"]
    app.number_input(key="min_girth").set_value(100).run()
    assert "Loosen one" in app.info[0].value


def test_browse_has_a_column_of_floors_only_where_some_codes_have_one():
    write_catalog()
    assert "floor" in visit("Browse").dataframe[0].value
    db = catalog.open()
    for seed in range(20):
        db.add(catalog.random(n=24, m=12, degrees=3, seed=seed), name=f"unmeasured{seed}")
    assert "floor" not in visit("Browse").dataframe[0].value
    assert "floor" in visit("Browse", name="peg").dataframe[0].value


def test_a_code_is_found_by_any_name_and_a_punctured_one_shows_both_distances():
    db = write_catalog()
    db.add(db.get("peg"), name="mine")
    chain = catalog.Code.from_matrix([[1, 1, 0], [0, 1, 1]], punctured=[0])
    db.distance(db.add(chain, name="chain"))
    assert visit("Browse", name="mine").dataframe[0].value["name"].tolist() == ["peg"]
    assert "peg (also mine)" in visit("Compare").multiselect[0].options
    shown = {metric.label: metric.value for metric in visit("Code", code="chain").metric}
    assert (shown["Distance as sent"], shown["With the punctured bits"]) == ("2", "3")


def test_an_address_restores_a_page():
    db = write_catalog()
    ticked = [db.get(name).id for name in ("peg", "random")]
    app = visit("Browse", ticked=ticked, y="floor", max_ebn0="9", fer="0.1", min_girth="nan")
    assert app.dataframe[0].value["name"].tolist() == ["field", "peg", "random"]
    assert app.selectbox(key="y").value == "floor" and f"compare?code={ticked[0]}" in markup(app)
    lines = (one for one in db.show("peg")["operating_points"] if one["channel"] == "awgn")
    assert app.dataframe[0].value["ebn0"].iloc[1] == pytest.approx(next(lines)["point"])
    kind = "rate 0.50, GF(16)"
    assert any("1 of 6" in one.value for one in visit("Families", kind=kind).markdown)
    assert "less than 1" in visit("Choose", rate="2").error[0].value


def test_a_setting_that_was_never_simulated_says_so():
    write_catalog()
    shown = markup(visit("Compare", code=["peg", "random"], setting="BEC peeling"))
    assert "<td>not simulated</td>" in shown


def test_compare_opens_on_some_codes_and_standards_have_pages():
    write_catalog()
    assert len(visit("Compare").multiselect[0].value) == 3
    app = visit("Code", code="nr-100-200")
    assert {one.label: one.value for one in app.metric}["Bits sent"] == "200"
    assert "ldpc-table shifts" in markup(app)


def test_only_a_server_that_may_add_offers_long_work(monkeypatch):
    write_catalog()
    asked = {"bits": "96", "rate": "1/2", "fer": "0.1"}
    offered = {"Measure what is missing", "Design a challenger"}
    assert not offered & {one.label for one in visit("Choose", **asked).button}
    monkeypatch.setenv("CATALOG_DASHBOARD_ADD", "1")
    assert offered <= {one.label for one in visit("Choose", **asked).button}


def test_queries():
    from catalog.dashboard.sql_page import EXAMPLES

    db = write_catalog()
    assert all(db.sql(example.replace("1e-3", "0.1")) for example in EXAMPLES.values())
    app = visit("SQL")
    app.text_area[0].set_value("SELECT nothing FROM codes")
    app.button[0].click().run()
    assert app.error
    assert "nothing" in app.code[0].value


def test_adding_by_parameters(monkeypatch):
    assert "Add" not in shell.titles()
    monkeypatch.setenv("CATALOG_DASHBOARD_ADD", "1")
    assert "Add" in shell.titles()
    app = visit("Add")
    app.radio[0].set_value("Construct").run()
    for key, value in (("n", "48"), ("m", "24"), ("degrees", "99")):
        app.text_input(key=f"Peg {key}").set_value(value)
    next(field for field in app.text_input if field.label == "Name").set_value("mine")
    app.checkbox[-1].uncheck()
    app.button[0].click().run()
    assert "degree 99" in app.error[0].value
    assert not Path("catalog.duckdb").exists()
    app.text_input(key="Peg degrees").set_value("3")
    app.number_input[2].set_value(5)
    app.button[0].click().run()
    assert catalog.open().show("mine")["trapping_ranges"][-1]["a"] == 5
    assert "mine" in app.success[0].value
    assert catalog.open().show("mine")["inefficiency_trials"] == 1000


def test_the_pages_take_flash_an_outer_code_and_esn0():
    db, codes = catalog.open(), ["ccsds-tc-128", "nr-64-128"]
    run = {"target_fer": 0.1, "errors": 20}
    flash = db.evaluate(codes, channel="flash", reads=3, read_values="7,2", **run)["point"]
    esn0 = db.evaluate(codes, outer_t=2, axis="esn0", **run)["point"]
    size = {"bits": "128", "rate": "1/2", "fer": "0.1"}
    shown = markup(visit("Choose", channel="flash", reads="3", read_values="7,2", **size))
    assert f"raw bit error rate of {flash.max():.4g}" in shown and "UBER" in shown
    shown = markup(visit("Choose", outer_t="2", axis="esn0", **size))
    assert f"needs an Es/N0 of {esn0.min():.2f} dB" in shown
    both = [row["setting"] for row in db.sql("SELECT DISTINCT setting FROM error_rates")]
    shown = markup(visit("Compare", code=codes, setting=both, axis="esn0", fer="0.1"))
    assert f">{flash[0]:.4g} (" in shown and f">{esn0[0]:.2f} dB" in shown


def test_a_code_is_derived_and_measured_on_its_link():
    app = visit("Add")
    app.radio[0].set_value("Derive").run()
    typed = {
        "From": "ccsds-tc-128",
        "k": "56",
        "bits": "112",
        "Name": "d",
        "Points (dB or probability)": "2",
    }
    for field in app.text_input:
        field.set_value(typed.get(field.label, ""))
    app.number_input[0].set_value(0)
    app.selectbox(key="ErrorRateMeasure modulation").set_value("16qam")
    app.button[0].click().run()
    row = catalog.open().show("d")
    assert (row["k"], row["bits"], row["error_rates"][0]["modulation"]) == (56, 112, "16qam")


@pytest.mark.parametrize("has_own", [False, True])
def test_the_pages_show_bundled_codes_with_or_without_a_catalog(small_bundle, has_own):
    if has_own:
        catalog.open().add(catalog.tanner(), name="mine")
    ebn0 = small_bundle.compare("peg-120", target_fer=0.01)["ebn0"][0]
    for title, query in (
        ("Choose", {"bits": "128", "rate": "1/2"}),
        ("Compare", {"code": ["peg-120", "ccsds-tc-128"]}),
    ):
        assert f"{ebn0:.2f} dB" in markup(visit(title, fer="0.01", **query))
    assert not visit("Code", code="field").error
    browsed = visit("Browse")
    assert len(browsed.dataframe[0].value) == (1 if has_own else 5)
    assert any("has 5 more codes" in one.value for one in browsed.caption) == has_own


def test_a_query_goes_into_the_address():
    write_catalog()
    app = visit("SQL")
    app.text_area[0].set_value(query := "SELECT 41 + 1 AS answer")
    app.button[0].click().run()
    assert app.query_params["query"] in (query, [query])
    assert visit("SQL", query=query).dataframe[0].value["answer"].tolist() == [42]


def test_the_code_page_offers_the_codec():
    catalog.open().add(catalog.tanner(), name="3x5 tanner")
    app = visit("Code")
    (name,) = (one for one in app.text_input if one.label == "Name in C")
    assert name.value == "ldpc_3x5_tanner"
    next(one for one in app.button if one.label == "Generate").click().run()
    assert any("bytes of working memory" in one.value for one in app.caption)
    app.text_input(key="CodecOptions factor").set_value("3")
    next(one for one in app.button if one.label == "Generate").click().run()
    assert "factor" in app.error[0].value and not app.exception
