// The browser's side of `Form` in controls.py.

function add(parent, tag, properties = {}, attributes = {}) {
  const element = Object.assign(document.createElement(tag), properties)
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value)
  return parent.appendChild(element)
}

// Each builder returns a function that shows a value. Choices travel as their positions.
const BUILDERS = {
  button(row, head, field, named, move) {
    head.firstChild.remove()
    const properties = {textContent: field.label, className: "action", onclick: () => move(true)}
    head.prepend(add(head, "button", properties, named))
    return () => {}
  },
  switch(row, head, field, named, move) {
    const input = add(head, "input", {type: "checkbox", onchange: () => move(input.checked)}, named)
    head.prepend(input)
    return (value) => { input.checked = value }
  },
  text(row, head, field, named, move) {
    const input = add(row, "input", {type: "text", onchange: () => move(input.value)}, named)
    return (value) => { input.value = value }
  },
  select(row, head, field, named, move) {
    const select = add(row, "select", {onchange: () => move(select.selectedIndex)}, named)
    for (const textContent of field.options) add(select, "option", {textContent})
    return (value) => { select.selectedIndex = value }
  },
  slider(row, head, field, named, move) {
    const shown = add(head, "b")
    const input = add(row, "input", {type: "range", ...field.range}, named)
    const write = (value) => {
      shown.textContent = field.options?.[value] ?? String(value)
      input.setAttribute("aria-valuetext", shown.textContent)
    }
    input.oninput = () => {
      write(input.valueAsNumber)
      move(input.valueAsNumber)
    }
    return (value) => {
      input.value = value
      write(value)
    }
  },
}

function build(form, field, move) {
  const row = add(form, "div", {className: `field ${field.kind} control-${field.name}`})
  row.classList.toggle("leading", field.leading)
  const head = add(row, "div", {className: "head"})
  add(head, "label", {textContent: field.label, htmlFor: field.name})
  const named = {id: field.name, "aria-describedby": `${field.name}-help`}
  const show = BUILDERS[field.kind](row, head, field, named, move)
  const help = add(row, "p", {textContent: field.doc, id: `${field.name}-help`, hidden: true})
  const about = {"aria-label": `What “${field.label}” does`, "aria-expanded": false}
  const toggle = add(head, "button", {textContent: "i", className: "about", title: field.doc}, about)
  toggle.onclick = () => toggle.setAttribute("aria-expanded", !(help.hidden = !help.hidden))
  return {row, show}
}

export function render({model, el}) {
  const form = add(el, "div", {className: "form"})
  let fields = {}
  // One batch of moves is on its way at a time, so a drag cannot outrun a busy server.
  // A page that reconnects is drawn anew, and then sends again what the server never got.
  const moves = (window.gofcoreMoves ??= {})[model.id] ??= {waiting: [], sent: null}
  if (moves.sent && moves.sent.batch != JSON.parse(model.shown).batch) {
    model.send_msg(moves.sent)
  }

  function send() {
    if (moves.sent || !moves.waiting.length) return
    moves.sent = {batch: Math.random().toString(36), moves: moves.waiting.splice(0)}
    model.send_msg(moves.sent)
  }

  function move(field, value) {
    if (field.kind != "button") moves.waiting = moves.waiting.filter(([name]) => name != field.name)
    moves.waiting.push([field.name, value])
    send()
  }

  function follow(anew) {
    const {values, hidden, batch} = JSON.parse(model.shown)
    if (batch === moves.sent?.batch) moves.sent = null
    send()
    for (const [name, {row, show}] of Object.entries(fields)) {
      row.hidden = hidden.includes(name)
      // An echo would pull back a slider that is still moving, or text that is being typed.
      const typing = row.matches(".text:focus-within")
      if ((anew || !moves.sent) && !typing) show(values[name])
    }
  }

  function rebuild() {
    const focused = form.querySelector(":focus")?.id
    form.replaceChildren()
    fields = Object.fromEntries(JSON.parse(model.fields).map(
      (field) => [field.name, build(form, field, (value) => move(field, value))]))
    follow(true)
    if (focused) form.querySelector(`#${focused}`)?.focus()
  }

  model.on("fields", rebuild)
  model.on("shown", () => follow(false))
  rebuild()
}
