// Draws with BokehJS what `drawing` in bokeh_view.py describes. It follows dates.js.
//
// A plot has four glyphs whatever it shows, so a redraw replaces data and builds no new views.

const FILL = {fill_color: "colour", fill_alpha: "alpha"}
const HATCH = {hatch_pattern: "hatch"}
const STROKE = {line_color: "colour", line_dash: "dash", line_width: "width", line_alpha: "alpha"}
// Each glyph's properties, with the column behind each, from back to front.
const GLYPHS = {
  Patches: {xs: "x", ys: "y", ...FILL, ...HATCH},
  MultiLine: {xs: "x", ys: "y", ...STROKE},
  Scatter: {x: "x", y: "y", size: "size", marker: "marker", ...FILL},
  Text: {x: "x", y: "y", text: "label", text_font_style: "weight"},
}
const ONE_ROW_A_POINT = ["Scatter", "Text"]
const PLAIN_MARK = {
  label: "", kind: "", colour: "grey", alpha: 1, hatch: " ", dash: "solid", width: 1, size: 1,
  marker: "circle", weight: "normal",
}
const SWATCHES = 24
// Each pattern as a path on a tile of TILE pixels.
const TILE = 9
const HATCH_PATHS = {
  " ": "", "/": "M-1 10L10-1M-1 1L1-1M8 10L10 8", "\\": "M-1-1L10 10M8-1L10 1M-1 8L1 10",
  ".": "M3 3h2v2h-2zM4 3v2", x: "M0 0L9 9M9 0L0 9", "+": "M4.5 0V9M0 4.5H9",
}
const THEMES = {
  light: {paper: "#ffffff", ink: "#212121", faint: "#555555", grid: "#e3e3e3"},
  dark: {paper: "#121212", ink: "#f2f2f2", faint: "#bbbbbb", grid: "#383838"},
}
const PIXELS = {
  letter: 6.4, titleLetter: 7.2, row: 18, leader: 22, beside: 95, around: 100, lowest: 255,
  turned: 30,
}

function make(type, properties = {}) {
  return new (Bokeh.require("base").default_resolver.get(type))(properties)
}

function callback(run) {
  return make("CustomJS", {args: {run}, code: "export default ({run}, a, b) => run(a, b)"})
}

// Bokeh's own patterns cost a new canvas for every row at every redraw, which is most of its time.
function texture(path) {
  const tiles = new Map()
  const get_pattern = (colour, alpha) => {
    if (!tiles.has(colour)) {
      const tile = Object.assign(document.createElement("canvas"), {width: TILE, height: TILE})
      const strokeStyle = Bokeh.require("core/util/color").color2css(colour, alpha)
      Object.assign(tile.getContext("2d"), {strokeStyle, lineWidth: 1.4}).stroke(new Path2D(path))
      tiles.set(colour, tile)
    }
    return tiles.get(colour)
  }
  return Object.assign(make("CanvasTexture", {code: ""}), {get_pattern})
}

function unpack(text) {
  return new Float64Array(Uint8Array.from(atob(text), (letter) => letter.charCodeAt(0)).buffer)
}

// Bokeh reads a label as TeX if it has such delimiters, and labels may be a user's text.
function wrapped(text, letters) {
  const lines = []
  for (const word of text.replace(/\$(?=\$)|\\(?=[[(])/g, "$&\u200b").split(" ")) {
    const fits = lines.length && lines.at(-1).length + word.length < letters
    lines.push(fits ? `${lines.pop()} ${word}` : word)
  }
  return lines.slice(0, 4).join("\n")
}

function columnsOf(glyph, marks) {
  const data = Object.fromEntries(["x", "y", ...Object.keys(PLAIN_MARK)].map((name) => [name, []]))
  for (const mark of marks) {
    const rows = ONE_ROW_A_POINT.includes(glyph) ? mark : {x: [mark.x], y: [mark.y]}
    for (let i = 0; i < rows.x.length; i++) {
      data.x.push(rows.x[i])
      data.y.push(rows.y[i])
      for (const name in PLAIN_MARK) data[name].push(mark[name] ?? PLAIN_MARK[name])
    }
  }
  return data
}

// Rows that draw nothing, from which the legend takes its styles. Their number never changes:
// the browser may paint an old legend from new data, and fails if its row is missing there.
function swatchRows(glyph, entries) {
  const nowhere = ONE_ROW_A_POINT.includes(glyph) ? [NaN] : []
  const style = (row) => entries[row]?.find((mark) => mark.glyph == glyph)
  return Array.from({length: SWATCHES}, (_, row) => ({...style(row), x: nowhere, y: nowhere}))
}

// Each line's name to the right of the data, moved apart and joined to its line by a leader.
function namesAtEnds(drawing, marks, width, height) {
  const lines = marks.filter((mark) => mark.kind == "Line" && mark.label && mark.x.length)
  const [low, high] = drawing.y.range
  const [to, from] = drawing.x.log ? [Math.log, Math.exp] : [Number, Number]
  const [start, end] = drawing.x.range.map(to)
  const room = PIXELS.leader + 12 + PIXELS.letter * Math.max(0, ...lines.map((l) => l.label.length))
  const beyond = (pixels) => from(end + (end - start) * pixels / Math.max(width - room, 40))
  const gap = (high - low) * PIXELS.row / height
  lines.sort((a, b) => a.y.at(-1) - b.y.at(-1))
  const heights = lines.map((line) => line.y.at(-1))
  heights.forEach((y, i) => { heights[i] = Math.max(y, i ? heights[i - 1] + gap : low + gap / 2) })
  for (let i = heights.length - 1, top = high - gap / 2; i >= 0; top = heights[i--] - gap) {
    heights[i] = Math.min(heights[i], top)
  }
  const added = lines.flatMap((line, i) => {
    const {colour, alpha, marker, label} = line
    const [x, y] = [beyond(PIXELS.leader), heights[i]]
    const leader = {x: [line.x.at(-1), x], y: [line.y.at(-1), y], kind: "Leader", colour, alpha}
    return [
      {glyph: "MultiLine", ...leader},
      {glyph: "Scatter", ...leader, x: [x], y: [y], marker: marker ?? "dot", size: 10, alpha: 1},
      {glyph: "Text", x: [x], y: [y], label, weight: line.width > 3 ? "bold" : "normal"},
    ]
  })
  return {added, end: beyond(room)}
}

// Bars and areas are drawn as outlines: four corners for each bar, or along and back again.
function reading(row, pointer, axis) {
  const number = (at) => String(+at.toPrecision(Math.abs(at) < 1e4 ? 4 : 7))
  const across = (at) =>
    axis.dates ? writeDate(at, axis.dates) : new Map(axis.ticks).get(at) ?? number(at)
  const nearest = (count, position) => {
    const distance = (i) => Math.abs(position(i) - pointer.x)
    let best = 0
    for (let i = 1; i < count; i++) if (!(distance(best) <= distance(i))) best = i
    return best
  }
  const {x, y, kind} = row
  if (kind == "Bars") {
    const centre = (i) => (x[4 * i] + x[4 * i + 3]) / 2
    const i = nearest(x.length / 4, centre)
    return `${number(y[4 * i + 1])} at ${across(centre(i))}`
  }
  if (kind == "Area") {
    const i = nearest(x.length / 2, (i) => x[i])
    return `${number(y[i])} to ${number(y.at(-1 - i))} at ${across(x[i])}`
  }
  if (kind == "Vertical") return across(pointer.snap_x)
  if (kind == "Horizontal") return number(pointer.snap_y)
  return `${number(pointer.snap_y)} at ${across(pointer.snap_x)}`
}

class Chart {
  constructor(element, {name, height, onTap}) {
    Object.assign(this, {element, name, height, onTap, settled: new Map()})
    this.alternative = element.appendChild(document.createElement("div"))
    this.alternative.setAttribute("role", "img")
    this.alternative.style.cssText = "position: absolute; inset: 0; z-index: 1; pointer-events: none"
    this.alternative.hidden = true
    element.style.cssText = `position: relative; width: 100%; min-height: ${height}px`
    this.resizes = new ResizeObserver(() => requestAnimationFrame(() => {
      if (element.clientWidth && element.clientWidth != this.width) this.draw()
    }))
    this.resizes.observe(element)
    // A change of theme rewrites a style sheet of the page, or marks its body.
    this.themes = new MutationObserver(() => requestAnimationFrame(() => this.paint()))
    this.themes.observe(document.head, {childList: true, subtree: true, characterData: true})
    this.themes.observe(document.body, {attributes: true})
  }

  show(drawing) {
    this.drawing = drawing
    this.marks = drawing.marks.map((mark) => ({...mark, x: unpack(mark.x), y: unpack(mark.y)}))
    this.alternative.setAttribute("aria-label", drawing.description)
    this.alternative.hidden = false
    this.draw()
  }

  remove() {
    this.resizes.disconnect()
    this.themes.disconnect()
    this.views?.then((views) => {
      views.clear()
      Bokeh.documents.splice(Bokeh.documents.indexOf(this.plot.document), 1)
    })
  }

  // Do something only when `value` is new, so that a redraw leaves the layout and the zoom alone.
  when(topic, value, act) {
    const key = JSON.stringify(value)
    if (this.settled.get(topic) !== key) act(value)
    this.settled.set(topic, key)
  }

  build() {
    this.renderers = {}
    const textures = Object.entries(HATCH_PATHS).map(([name, path]) => [name, texture(path)])
    for (const [glyph, columns] of Object.entries(GLYPHS)) {
      const fields = Object.entries(columns).map(([property, field]) => [property, {field}])
      const constant = {
        Patches: {line_color: null, hatch_alpha: 0.7, hatch_extra: Object.fromEntries(textures)},
        Scatter: {line_color: {field: "colour"}, line_alpha: {field: "alpha"}, line_width: 0.6},
        Text: {text_baseline: "middle", text_font_size: "12px", x_offset: 9},
      }[glyph]
      this.renderers[glyph] = make("GlyphRenderer", {
        glyph: make(glyph, {...constant, ...Object.fromEntries(fields)}),
        data_source: make("ColumnDataSource", {data: columnsOf(glyph, [])}),
      })
    }
    const axis = () => make("LinearAxis", {
      axis_label_text_font_style: "normal", axis_label_standoff: 4, minor_tick_line_color: null,
      major_label_text_font_size: "12px", major_label_policy: make("NoOverlap"),
    })
    this.axes = {x: axis(), y: axis()}
    this.grids = Object.values(this.axes).map((axis, dimension) => make("Grid", {axis, dimension}))
    this.legend = make("Legend", {
      location: "center", border_line_color: null, background_fill_alpha: 0, padding: 0, margin: 2,
      spacing: 6, glyph_width: 26, label_height: 14, glyph_height: 14,
    })
    this.plot = make("Figure", {
      name: this.name, height: this.height, sizing_mode: "stretch_width", min_border_left: 54,
      x_range: make("Range1d"), y_range: make("Range1d"), outline_line_color: null,
      title: make("Title", {text_font_size: "14px"}), renderers: Object.values(this.renderers),
      below: [this.axes.x, this.legend], left: [this.axes.y], center: this.grids,
      toolbar: this.toolbar(),
      js_event_callbacks: this.onTap ? {tap: [callback((event) => this.onTap(event.x))]} : {},
    })
  }

  toolbar() {
    const read = (index, pointer) => {
      const data = this.renderers[pointer.type].data_source.data
      const row = Object.fromEntries(Object.keys(data).map((name) => [name, data[name][index]]))
      return (row.label ? `${row.label}: ` : "") + reading(row, pointer, this.drawing.x)
    }
    const worthReading = (_, {row}) => row.kind != "Leader" && (row.kind != "Area" || !!row.label)
    // As a label and value pair, a user's text stays text.
    const hover = make("HoverTool", {
      tooltips: [["", "$index{reading}"]], point_policy: "follow_mouse", limit: 3, visible: false,
      formatters: {$index: make("CustomJSHover", {args: {read}, code: "return read(value, special_vars)"})},
      filters: {"@label": callback(worthReading)},
      renderers: ["Patches", "MultiLine", "Scatter"].map((glyph) => this.renderers[glyph]),
    })
    const zoom = make("BoxZoomTool", {dimensions: "auto"})
    // On a touch screen a drag must scroll the page, so there the zoom waits for its button.
    const active_drag = matchMedia("(pointer: coarse)").matches ? null : zoom
    const tools = [hover, zoom, make("ResetTool"), make("SaveTool", {filename: this.name})]
    return make("Toolbar", {tools, active_drag, logo: null})
  }

  draw() {
    if (!this.drawing || !this.element.clientWidth) return
    if (!this.plot) this.build()
    const {drawing, plot} = this
    const width = this.width = this.element.clientWidth
    // On a phone a tall plot would not fit above the controls.
    const height = Math.min(this.height, Math.max(PIXELS.lowest, Math.round(0.76 * width)))
    this.element.style.minHeight = `${height}px`
    const inner = width - PIXELS.beside
    const names = drawing.name_lines
      ? namesAtEnds(drawing, this.marks, inner, height - PIXELS.around)
      : {added: [], end: drawing.x.range[1]}
    const title = wrapped(drawing.title, (inner + 30) / PIXELS.titleLetter)
    const xLabel = wrapped(drawing.x.label, (inner + 30) / PIXELS.letter)
    plot.title.text = title
    this.drawAxis("x", xLabel, names.end)
    this.drawAxis("y", wrapped(drawing.y.label, Infinity), drawing.y.range[1])
    // Names along the axis are turned if they would overlap, since none may be left out.
    const letters = Math.max(0, ...drawing.x.ticks.map(([, text]) => text.length))
    const turned = letters * PIXELS.letter * drawing.x.ticks.length > inner
    this.axes.x.major_label_orientation = turned ? "vertical" : "horizontal"
    const entries = this.legendEntries()
    const marks = [...this.marks, ...names.added]
    for (const [glyph, renderer] of Object.entries(this.renderers)) {
      const own = marks.filter((mark) => mark.glyph == glyph)
      renderer.data_source.data = columnsOf(glyph, [...swatchRows(glyph, entries), ...own])
    }
    const rows = this.drawLegend(entries, inner + 40) + `${title}${xLabel}`.split("\n").length - 1
    plot.height = height + PIXELS.row * Math.max(rows - 1, 0) + (turned ? PIXELS.turned : 0)
    this.paint()
    if (!this.views) {
      const sheet = new (Bokeh.require("document").Document)({roots: [plot]})
      this.views = Bokeh.embed.add_document_standalone(sheet, this.element)
    }
  }

  drawAxis(name, label, end) {
    const {range, log, ticks, dates} = this.drawing[name]
    const axis = this.axes[name]
    axis.axis_label = label
    this.when(`${name} range`, [range[0], end, log], ([start]) => {
      this.plot[`${name}_range`].setv({start, end, reset_start: start, reset_end: end})
      axis.bounds = end == range[1] ? "auto" : range
    })
    this.when(`${name} scale`, [log, ticks, dates], () => {
      const kind = dates ? "Datetime" : log ? "Log" : "Basic"
      const formatter = dates
        ? make("CustomJSTickFormatter", {args: {dateTick, dates}, code: "return dateTick(tick, ticks, dates)"})
        : make(`${kind}TickFormatter`, log ? {min_exponent: 5} : {power_limit_low: -6})
      const ticker = ticks.length
        ? make("FixedTicker", {ticks: ticks.map(([at]) => at)})
        : make(`${kind}Ticker`, {desired_num_ticks: 5})
      const major_label_overrides = new Map(ticks.map(([at, text]) => [at, wrapped(text, Infinity)]))
      axis.setv({ticker, formatter, major_label_overrides})
      this.plot[`${name}_scale`] = make(log ? "LogScale" : "LinearScale")
    })
  }

  // The marks of each label. Lines that are named at their ends need no entry.
  legendEntries() {
    const named = (mark) => this.drawing.name_lines && ["Line", "Knots"].includes(mark.kind)
    const shown = this.marks.filter((mark) => mark.label && mark.x.length && !named(mark))
    const labels = [...new Set(shown.map((mark) => mark.label))].slice(0, SWATCHES)
    return labels.map((label) => shown.filter((mark) => mark.label == label))
  }

  // Returns the number of rows.
  drawLegend(entries, width) {
    const items = entries.map((marks) => [marks[0].label, [...new Set(marks.map((m) => m.glyph))]])
    const widths = items.map(([label]) => PIXELS.letter * label.length + 36)
    const needed = (count) => {  // Bokeh fills one column after another.
      const rows = Math.ceil(widths.length / count)
      const widest = (at) => Math.max(0, ...widths.slice(at * rows, (at + 1) * rows))
      return Array.from({length: count}, (_, at) => widest(at)).reduce((a, b) => a + b)
    }
    let ncols = Math.max(items.length, 1)
    while (ncols > 1 && needed(ncols) > width) ncols--
    this.when("legend", [items, ncols], () => this.legend.setv({
      ncols,
      items: items.map(([value, glyphs], index) => make("LegendItem", {
        label: {value}, index, renderers: glyphs.map((glyph) => this.renderers[glyph]),
      })),
    }))
    return Math.ceil(items.length / ncols)
  }

  paint() {
    if (!this.plot) return
    const [red] = getComputedStyle(this.element).color.match(/[\d.]+/g) ?? [0]
    this.when("theme", THEMES[red > 128 ? "dark" : "light"], ({paper, ink, faint, grid}) => {
      this.plot.setv({background_fill_color: paper, border_fill_color: paper})
      // Bokeh never clears its outermost half pixel, which would keep the old theme's colour.
      this.alternative.style.border = `1px solid ${paper}`
      this.plot.title.text_color = this.legend.label_text_color = ink
      this.renderers.Text.glyph.text_color = ink
      this.renderers.Patches.glyph.hatch_color = paper
      for (const one of this.grids) one.grid_line_color = grid
      for (const axis of Object.values(this.axes)) {
        axis.setv({
          axis_label_text_color: ink, major_label_text_color: faint,
          axis_line_color: grid, major_tick_line_color: grid,
        })
      }
    })
  }
}
