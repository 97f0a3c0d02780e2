from gui.optimize.options import GOALS, WEBSTER
from tests.counted_streets import crossroads, with_counts
from tests.gui.user import Key, Mod


def test_websters_splits_from_the_panel(user):
    user.open(crossroads(810, 540, count=2))
    panel = user.workspace.optimizer
    panel.options.goal.setCurrentIndex(GOALS.index(WEBSTER))
    user.click(user.window.plan_bar.optimize)
    user.click(panel.apply_button)
    assert user.document.corridor.timing(None, "1").phases[2].split == 47
    assert user.window.plan_bar.cycle.value() == 80


def test_retime_is_one_action_and_a_click_on_its_curve_takes_that_cycle(user):
    user.open(crossroads(600, 400, count=2))
    user.key(Key.Key_R, Mod.ControlModifier | Mod.ShiftModifier)
    panel = user.workspace.optimizer
    before, after = panel.offer.traffic
    assert after.total_delay < before.total_delay and panel.offer.ghost.cycle < 150
    chart = panel.curve.charts[0]
    user.click(chart.viewport(), chart.point(149))
    assert panel.offer.ghost.cycle == 150 and len(chart.choices) > 5


def test_the_regimes_pane_speaks_of_the_selected_signal(user):
    user.open(with_counts(crossroads(720, 90, count=2), "2", OBT=540, XLT=540))
    pane = user.workspace.drawer.show_pane("Regimes")
    user.wait()
    user.click(pane.map, pane.map.point(pane.result[0]).toPoint())
    assert user.document.selected == "1" and "green 17 s past" in pane.status.text()
    user.select(1)
    assert pane.status.text().startswith("Signal 2: End each green as its queue clears")


def test_the_adaptive_pane_plots_an_incident_and_explains_a_bad_time(user):
    user.open(crossroads(600, 200, count=2))
    pane = user.workspace.drawer.show_pane("Adaptive Control")
    user.wait()
    calm = pane.result.delay["fixed"]
    pane.link.setFocus()
    for _ in range(2):
        user.key(Key.Key_Down)
    assert pane.result.delay["fixed"] > calm + 5 and len(pane.chart.lines) == 3
    user.type_into(pane.at, "noon")
    assert "such as 8:00" in pane.status.text()
