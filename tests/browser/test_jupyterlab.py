import os

import nbformat
from playwright.sync_api import expect

import gofcore

CELLS = [
    "import gofapp\ngofapp.extension()",
    "page = gofapp.NullPage(replications=1000)\npage",
    "print('AR is', page.state['theta'])",
]
KERNEL_IS_READY = """() => {
    const context = window.jupyterapp?.shell.currentWidget?.sessionContext
    return context?.isReady && context.session?.kernel?.status === "idle"
}"""


def test_a_slider_moves_the_plot_in_jupyterlab(serving, new_tab, tmp_path):
    kernel = {"kernelspec": {"name": "python3", "display_name": "Python 3"}}
    cells = [nbformat.v4.new_code_cell(source) for source in CELLS]
    nbformat.write(nbformat.v4.new_notebook(cells=cells, metadata=kernel), tmp_path / "try.ipynb")
    folders = ("JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR", "JUPYTER_RUNTIME_DIR", "IPYTHONDIR")
    environment = {**os.environ, **{name: str(tmp_path / f".{name}") for name in folders}}
    command = (
        "jupyterlab --no-browser --allow-root --ip=127.0.0.1 --port={port} "
        "--IdentityProvider.token=test --LabApp.expose_app_in_browser=True --LabApp.news_url=None "
        "--LabApp.extension_manager=readonly "
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate"
    )
    with serving(command.split(), tmp_path / "log", cwd=tmp_path, env=environment) as address:
        tab = new_tab(address)
        tab.page.goto(f"{address}/lab/tree/try.ipynb?token=test")
        tab.page.wait_for_function(KERNEL_IS_READY)
        run = "name => { window.jupyterapp.commands.execute(name) }"
        tab.page.evaluate(run, "notebook:run-cell-and-select-next")
        expect(tab.page.locator(".jp-InputPrompt").first).to_have_text("[1]:")
        tab.page.evaluate(run, "notebook:run-cell-and-select-next")
        tab.settle()
        with tab.redrawing("t_n"):
            tab.nudge("theta", "End")
        statistic, process = gofcore.statistics.BickelRosenblatt(), gofcore.processes.AR1(0.95)
        size = gofcore.size(statistic, process, 100, replications=1000, rng=1)
        expect(tab.text("t_n_text")).to_contain_text(f"{100 * size.value:.1f} in 100")
        tab.page.locator(".jp-InputPrompt").nth(2).click()
        tab.page.evaluate(run, "notebook:run-cell")
        expect(tab.page.get_by_text("AR is 0.95")).to_be_attached()
        tab.page.close()
