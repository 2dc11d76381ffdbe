// The browser's side of `Navigation` in navigation.py.

function add(parent, tag, properties = {}) {
  return parent.appendChild(Object.assign(document.createElement(tag), properties))
}

function copyButton(nav) {
  const title = "Copy a link that restores this view. Uploaded data are not part of it."
  const copy = add(nav, "button", {textContent: "Copy link", className: "copy", title})
  copy.onclick = async () => {
    try {
      await navigator.clipboard.writeText(location.href)
      copy.textContent = "Copied"
      setTimeout(() => { copy.textContent = "Copy link" }, 1500)
    } catch {  // Browsers offer no clipboard to a plain http page on another machine.
      prompt("Copy this link:", location.href)
    }
  }
}

export function render({model}) {
  const nav = Object.assign(document.createElement("nav"), {ariaLabel: "Pages"})
  // A phone shows the list in place of the buttons.
  const list = add(nav, "select", {ariaLabel: "Page", onchange: () => { model.page = list.value }})
  const buttons = {}
  for (const [heading, pages] of model.groups) {
    const group = add(nav, "div"), options = add(list, "optgroup", {label: heading})
    add(group, "small", {textContent: heading})
    for (const [slug, textContent] of pages) {
      buttons[slug] = add(group, "button", {textContent, onclick: () => { model.page = slug }})
      add(options, "option", {textContent, value: slug})
    }
  }
  copyButton(nav)
  const mark = () => {
    list.value = model.page
    for (const [slug, button] of Object.entries(buttons)) {
      button.ariaCurrent = slug === model.page ? "page" : null
    }
  }
  model.on("page", mark)
  mark()

  window.gofcoreConnection ??= new ConnectionWatch(model)
  if (window.gofcoreConnection.follow(model)) {
    let timer
    const follow = () => {  // Browsers limit how often the address may change.
      clearTimeout(timer)
      timer = setTimeout(() => history.replaceState(null, "", model.query), 150)
    }
    model.on("query", follow)
    follow()
  }
  return nav
}
