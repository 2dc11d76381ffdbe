from playwright.sync_api import expect


def test_moving_the_null_to_the_truth_ends_the_rejection(visit):
    tab = visit(page="spectrum", theta=0.5, null_ar=0.25, n=300, replications=500, seed=2)
    expect(tab.text("verdict")).to_contain_text("the data reject")
    with tab.redrawing("weights"):
        tab.nudge("null_ar", times=5)
    expect(tab.text("verdict")).to_contain_text("do not reject the null that the series has")
    expect(tab.text("verdict")).to_contain_text("ar = 0.5 ")


def test_choosing_a_linear_process_ends_the_rejection(visit):
    tab = visit(page="nonlinearity", model="SGN", length=100)
    expect(tab.text("verdict")).to_contain_text("the data reject")
    expect(tab.text("power_text")).to_contain_text("series of length 100")
    with tab.redrawing("process"):
        tab.choose("process", "AR(1): linear, slope 0.5")
    expect(tab.text("verdict")).to_contain_text("do not reject")
