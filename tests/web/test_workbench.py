"""The workbench in a real browser."""

import signal

import openpyxl
import pytest

import tieset as ts
from tests.views import gallery
from tieset.formats.model_writer import model_text

expect = pytest.importorskip("playwright.sync_api").expect
pytestmark = pytest.mark.xdist_group("workbench")

X2 = "25.1 73.9 75.5 88.5 95.5 112.2 113.6 138.5 139.8 150.3 151.9 156.8 164.5 218 403.1"


def test_paste_x2_fit_it_save_it_and_use_it(user, server):
    user.go("Life data")
    user.field("Failure times").first.fill("Time (days)\n" + X2.replace(" ", "\n"))
    user.type("Mission time", 100)
    user.page.get_by_role("button", name="Weibull").click()
    user.reads("Shape", "1.80666")
    user.reads("Scale", "158.656")
    user.reads("Mission reliability", "0.6476")  # exp(-(100 / 158.656) ** 1.80666)
    expect(user.page.get_by_alt_text("Probability plots")).to_be_visible()
    user.click("Save to the library")
    user.sees("Give it a name")
    user.type("Name", "X2")
    user.click("Save to the library")
    user.sees("Saved in the library as X2, revision 1")
    stored = ts.Library(server.library).model("X2")
    assert (stored.top.life.shape, stored.time_unit) == (pytest.approx(1.80666, 1e-5), "day")

    user.go("System")
    user.click("Block diagram")
    user.add("Add in series", "From the library…")
    user.page.get_by_role("button", name="X2 ·").click()
    user.has_selected("X2")
    user.type("Mission time (day)", 100)
    user.reads("Reliability", "0.5829")  # in series with the first block's 0.9
    user.go("Library")
    user.page.get_by_role("button", name="X2 ·").click()
    user.sees("fitted to 15 units")


def test_build_the_bridge_reload_and_download(user):
    user.click("Network")
    user.type("End node", "a", row=1)
    rows = [("in", "b", "X2"), ("a", "b", "X3"), ("a", "out", "X4"), ("b", "out", "X5")]
    for row, cells in enumerate(rows, 2):
        user.type_row(row, dict(zip(["Begin node", "End node", "Component"], cells, strict=True)))
    user.reads("Reliability", "0.97848")

    user.page.get_by_role("tab", name="Components").click()
    user.type("Value", "0,5", row=2)
    user.sees("'0,5' is not a number", within=".grid")
    user.reload()
    user.reads("Reliability", "0.97848")
    expect(user.field("Value", row=2)).to_have_value("0,5")
    expect(user.field("Value", row=2)).to_have_attribute("aria-invalid", "true")
    user.click("Discard")
    expect(user.field("Value", row=2)).to_have_value("0.9")

    user.go("Results")
    user.click("Cut sets")
    user.page.get_by_role("button", name="X4, X5").click()
    highlighted = user.page.locator("[data-highlighted]")
    expect(highlighted).to_have_count(2)
    assert {each.get_attribute("data-name") for each in highlighted.all()} == {"X4", "X5"}
    user.click("Working")
    user.field("Method").select_option("decomposition")
    user.click("Run")
    user.sees("0.97848", within="[data-output=working]")

    report = user.download("Report (HTML)").read_text()
    assert "0.97848" in report and "FMECA" in report and "key component" in report
    with user.download("Report (Excel)").open("rb") as stream:
        assert openpyxl.load_workbook(stream)["Answer"]["B2"].value == pytest.approx(0.97848)
    assert ts.analyze(ts.load(user.download("Model (YAML)"))).reliability == pytest.approx(0.97848)


def test_build_mccalleys_tree_by_clicks(user):
    """Its cut sets are {X1, X2}, {X1, X3}, {X2, X3} and {X3, X4, X5}."""
    user.click("Fault tree")
    user.has_selected("G1")
    user.add("Add an input", selects="X3")
    user.select("G1")
    user.field("Kind").select_option("vote")
    user.sees("Say how many of the 3")
    user.type("Failures needed (k)", 2)
    user.sees("2/3", within=".canvas")
    user.add("Join with OR", "A new AND gate", selects="G2")
    user.add("Add an input", "X3 (the same item)", selects="X3")
    for row in range(1, 6):
        expect(user.field("Name", row=row)).to_have_value(f"X{row}")
        user.type("Value", row / 10, row=row)
    user.reads("Top event", "0.1412")

    user.select("X5")
    user.page.keyboard.press("Delete")
    user.reads("Top event", "0.1844")  # 0.098 + 0.3 × 0.4 × 0.9 × 0.8
    user.click("Undo")
    user.reads("Top event", "0.1412")
    user.page.keyboard.press("Control+y")
    user.reads("Top event", "0.1844")


def test_enter_the_standby_chain(user):
    user.click("Markov chain")
    user.type("State", "both", row=1)
    expect(user.field("From state", row=1)).to_have_value("both")
    moves = [("both", "spare", 0.01), ("both", "main", 0.001)]
    moves += [("spare", "failed", 0.1), ("main", "failed", 0.01)]
    table = "\n".join("\t".join(map(str, move)) for move in moves)
    user.field("From state", row=1).evaluate(
        """(cell, text) => {
            const clipboardData = new DataTransfer();
            clipboardData.setData("text", text);
            cell.dispatchEvent(new ClipboardEvent("paste", {clipboardData, bubbles: true}));
        }""",
        table,
    )
    user.type("Mission time", 3)
    user.reads("Reliability", "0.99592")
    user.reads("MTTF", "109.091")
    expect(user.page.get_by_alt_text("State probabilities")).to_be_visible()
    expect(user.page.locator(".canvas [data-kind=state]")).to_have_count(4)


def test_blocks_and_text_stay_in_step_and_tabs_keep_each_others_work(user, tab):
    user.click("Block diagram")
    user.has_selected("X1")
    user.add("Add in parallel", selects="X2")
    user.add("Add in series", selects="X3")
    user.reads("Reliability", "0.981")
    user.page.get_by_role("tab", name="Text").click()
    user.sees("X3: {reliability: 0.9}")
    user.page.locator(".cm-content").press("Control+End")
    user.page.keyboard.insert_text("mision_time: 5")
    user.sees("Did you mean 'mission_time'")

    other = tab(user.page.url)
    other.select("X1")
    other.type("Reliability", 0.5)
    other.reads("Reliability", "0.905")
    user.sees("changed in another tab")
    user.reads("Reliability", "0.905")
    user.sees("mision_time: 5")
    user.page.locator(".cm-content").press("Control+End")
    for _ in "mision_time: 5":
        user.page.keyboard.press("Backspace")
    user.sees("The model has changed since this was typed")
    user.reads("Reliability", "0.905")


def test_design_and_sampling(user):
    user.open_example("Cooling loop")
    user.go("Uncertainty")
    user.type("Samples", 256)
    user.click("Run")
    expect(user.page.locator("[data-output=uncertainty] img").first).to_be_visible()
    user.click("Sweep")
    user.type("Vary", "valve.failure_probability")
    user.type("Over", "1,0.5")
    user.click("Run")
    expect(user.page.locator("[data-output=sweep] tbody tr")).to_have_count(2)
    user.click("Simulation")
    user.type("Runs", "1e12")
    user.click("Run")
    user.sees("Simulating", within=".progress")
    user.click("Cancel")
    user.sees("Cancelled")

    user.go("Design")
    user.click("Optimisation")
    user.type("Limits", "units=5")
    user.click("Run")
    user.sees("Reliability before")
    user.click("Allocation")
    user.type("Value", 0.995)
    user.click("Run")
    user.click("Use this design in the model")
    user.reads("Reliability", "0.995")


def test_uploads(user, server, tmp_path):
    (server.folder / "private.csv").write_text("time\n" + X2.replace(" ", "\n"))
    refers = "components: {a: {life: {fit: private.csv, distribution: weibull}}}"
    user.upload(tmp_path / "refers.yaml", refers)
    user.sees("refers.yaml:1", within=".problem")
    user.upload(tmp_path / "huge.yaml", "#" * (16 * 2**20 + 1))
    user.sees("Uploads may hold 16 MB")
    user.upload(tmp_path / "links.csv", "from,to,reliability\ns,m,0.9\nm,t,0.8\n")
    user.type("Source node", "s")
    user.type("Sink node", "t")
    user.click("Open")
    user.reads("Reliability", "0.72")

    user.connected().go("Start")
    user.upload(tmp_path / "hostile.yaml", model_text(gallery.hostile()))
    expect(user.page.locator(".work-title")).to_have_text(gallery.HOSTILE[0])
    user.connected().select("=1+1")
    user.go("Results")
    user.click("Importance")
    user.sees(gallery.HOSTILE[0], within="[data-output=importance]")


def test_a_killed_server_loses_nothing_and_a_spent_budget_stops_nothing(own_server, tab, tmp_path):
    ts.save(gallery.grid(14), tmp_path / "grid.yaml")
    server = own_server("grid.yaml", "--max-seconds", "1")
    user = tab(server.url)
    user.sees("budget", within=".strip")
    user.go("Start")
    user.click("Block diagram")
    user.connected().select("X1")
    user.type("Reliability", 0.25)
    user.reads("Reliability", "0.25")
    user.type("Cost", "half typed")
    user.sees("is not a number")

    address = user.page.url
    user.page.close()
    server.stop(signal.SIGKILL)
    server.start()
    user = tab(address)
    user.reads("Reliability", "0.25")
    user.select("X1")
    expect(user.field("Cost")).to_have_value("half typed")
    user.click("Undo")
    user.reads("Reliability", "0.9")
