"""The row of pages, which also keeps the address bar on the present view."""

import param
from panel.custom import JSComponent


class Navigation(JSComponent):
    groups = param.List(doc="[heading, [[slug, title], ...]] for each group of pages.")
    page = param.String(doc="The slug of the page that is shown.")
    query = param.String(doc="The query string that restores the view.")

    _stylesheets = [
        """
        nav { display: flex; flex-wrap: wrap; gap: 4px 14px; align-items: end;
              padding-bottom: 8px; border-bottom: 1px solid #8885; }
        small { display: block; font-size: 11px; letter-spacing: .06em; opacity: .7;
                text-transform: uppercase; padding-left: 8px; }
        button { font: inherit; font-size: 14px; color: inherit; background: none; cursor: pointer;
                 border: 0; border-radius: 6px; padding: 5px 8px; }
        button:hover { background: #8883; }
        button[aria-current] { background: #0b6aa2; color: white; }
        .copy { margin-left: auto; border: 1px solid #8888; }
        """
    ]
    _esm = """
    function add(parent, tag, text = "") {
      const element = parent.appendChild(document.createElement(tag))
      element.textContent = text
      return element
    }

    export function render({ model }) {
      const nav = document.createElement("nav")
      const buttons = {}
      for (const [heading, pages] of model.groups) {
        const group = add(nav, "div")
        add(group, "small", heading)
        for (const [slug, title] of pages) {
          buttons[slug] = add(group, "button", title)
          buttons[slug].onclick = () => { model.page = slug }
        }
      }
      const copy = add(nav, "button", "Copy link")
      copy.className = "copy"
      copy.title = "Copy a link that restores this view. Uploaded data are not part of it."
      copy.onclick = async () => {
        try {
          await navigator.clipboard.writeText(location.href)
          copy.textContent = "Copied"
          setTimeout(() => { copy.textContent = "Copy link" }, 1500)
        } catch {  // Browsers offer no clipboard to a plain http page on another machine.
          prompt("Copy this link:", location.href)
        }
      }
      const mark = () => {
        for (const [slug, button] of Object.entries(buttons)) {
          if (slug === model.page) button.setAttribute("aria-current", "page")
          else button.removeAttribute("aria-current")
        }
      }
      let timer
      const follow = () => {  // Browsers limit how often the address may change.
        clearTimeout(timer)
        timer = setTimeout(() => history.replaceState(null, "", model.query), 150)
      }
      model.on("page", mark)
      model.on("query", follow)
      mark()
      follow()
      return nav
    }
    """
