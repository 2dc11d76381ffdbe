"""What runs in the browser: date ticks, the hover's sentence and the zoom."""

from typing import Any

from bokeh import models

from gofapp.plots.dates import DateUnit

# The browser's counterpart of `date_labels`.
_WRITE_DATE = """
const lengths = {year: 4, quarter: 7, month: 7, day: 10, minute: 16, second: 19}
function writeDate(at, unit) {
  const text = new Date(at).toISOString().slice(0, lengths[unit]).replace("T", " ")
  return unit == "quarter" ? text.slice(0, 5) + "Q" + Math.ceil(text.slice(5) / 3) : text
}
"""

# Ticks between the dates' own steps stay blank, and ticks on whole years are written as years.
_TICK = """
function starts(at, name) {
  const rest = new Date(at).toISOString().slice(lengths[name])
  return "-01-01T00:00:00.000Z".endsWith(rest)
    && (name != "quarter" || new Date(at).getUTCMonth() % 3 == 0)
}
const units = Object.keys(lengths).filter((name) => name != "quarter" || name == unit)
const shown = units.find((name) => name == unit || ticks.every((at) => starts(at, name)))
return starts(tick, shown) ? writeDate(tick, shown).replace(" ", "\\n") : ""
"""

# Bars and areas are drawn as outlines: four corners for each bar, or along and back again.
_HOVER = """
const data = sources[special_vars.type].data
const [xs, ys, label, kind] = ["x", "y", "label", "kind"].map((name) => data[name]?.[value])
const number = (at) => String(+at.toPrecision(Math.abs(at) < 1e4 ? 4 : 7))
const unit = x_axis.formatter.args?.unit
const across = (at) =>
  unit ? writeDate(at, unit) : x_axis.major_label_overrides.get?.(at) ?? number(at)
function nearest(count, position) {
  const distance = (i) => Math.abs(position(i) - special_vars.x)
  let best = 0
  for (let i = 1; i < count; i++) if (!(distance(best) <= distance(i))) best = i
  return best
}
function reading() {
  if (special_vars.type == "Scatter") return `${number(ys)} at ${across(xs)}`
  if (kind == "Bars") {
    const centre = (i) => (xs[4 * i] + xs[4 * i + 3]) / 2
    const i = nearest(xs.length / 4, centre)
    return `${number(ys[4 * i + 1])} at ${across(centre(i))}`
  }
  if (kind == "Area") {
    const i = nearest(xs.length / 2, (i) => xs[i])
    return `${number(ys[i])} to ${number(ys[ys.length - 1 - i])} at ${across(xs[i])}`
  }
  const [x, y] = [special_vars.snap_x, special_vars.snap_y]
  return {Vertical: across(x), Horizontal: number(y)}[kind] ?? `${number(y)} at ${across(x)}`
}
return (label ? label + ": " : "") + reading()
"""

_HAS_READING = """
export default (args, tool, {row}) => row.kind != "Area" || row.label != ""
"""

# On a touch screen a drag must scroll the page, so there the zoom waits for its button.
_ZOOM_WITH_A_MOUSE = """
if (!zoom.offered && matchMedia("(pointer: fine)").matches) zoom.offered = zoom.active = true
"""


def date_ticks(unit: DateUnit) -> tuple[Any, Any]:
    """A ticker and a formatter that never go finer than the dates themselves."""
    ticker = models.DatetimeTicker(desired_num_ticks=5)
    return ticker, models.CustomJSTickFormatter(args={"unit": unit}, code=_WRITE_DATE + _TICK)


def add_tools(plot: Any, renderers: dict[str, Any], x_axis: Any) -> None:
    """Hover, zoom, reset and save. The hover is a label and value pair, so text stays text."""
    sources = {glyph: renderer.data_source for glyph, renderer in renderers.items()}
    reading = models.CustomJSHover(
        args={"sources": sources, "x_axis": x_axis}, code=_WRITE_DATE + _HOVER
    )
    hover = models.HoverTool(
        tooltips=[("", "$index{reading}")],
        formatters={"$index": reading},
        filters={"@label": models.CustomJS(code=_HAS_READING)},
        renderers=list(renderers.values()),
        point_policy="follow_mouse",
        limit=3,
        visible=False,
    )
    zoom = models.BoxZoomTool(dimensions="auto")
    plot.toolbar.update(
        tools=[hover, zoom, models.ResetTool(), models.SaveTool()], active_drag=None, logo=None
    )
    plot.js_on_event("mouseenter", models.CustomJS(args={"zoom": zoom}, code=_ZOOM_WITH_A_MOUSE))
