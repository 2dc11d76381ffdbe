// Says when the server is out of reach, and brings the page back. It precedes navigation.js.
//
// Bokeh draws the whole page again when it reconnects, so the watch is kept on the window.

const RETRY_MS = 1500
const PATIENCE_MS = 3000
const IDLE_CHECK_MS = 10000
const SAYINGS = {
  silent: "The server is not answering. What you see may not match the controls.",
  lost: "The connection is lost. Reconnecting… Your settings are kept.",
  restarted: "The server was restarted.",
}

class ConnectionWatch {
  constructor(model) {
    Object.assign(this, {visit: model.visit, server: model.server, state: "well", refusals: 0})
    this.banner = document.body.appendChild(document.createElement("div"))
    this.banner.setAttribute("role", "alert")
    this.banner.className = "connection"
    this.banner.hidden = true
    this.banner.style.cssText = `position: fixed; inset: 0 0 auto; z-index: 2000; padding: 14px;
      min-height: 40px; text-align: center; font-size: 16px; color: #212121; background: #ffd666`
    model.document.on_event("connection_lost", (_, event) => this.lost(event))
    addEventListener("offline", () => this.state == "well" && this.say("silent"))
    // Wifi that drops closes nothing, so only a question that gets no answer shows it.
    for (const type of ["online", "pointerdown", "keydown"]) {
      addEventListener(type, () => this.ask(), true)
    }
    setInterval(() => document.hidden || this.ask(), IDLE_CHECK_MS)
  }

  // Called whenever the page is drawn. Returns whether it is still this visitor's own.
  follow(model) {
    Object.assign(this, {model, refusals: 0})
    model.on("msg:custom", () => this.answered())
    if (model.visit != this.visit) {
      if (model.server == this.server) location.reload()  // The server has let the session go.
      else this.say("restarted")
      return false
    }
    if (this.state == "lost") model.send_msg("resume")
    this.state = "well"
    this.answered()
    return true
  }

  ask() {
    if (this.deadline || !["well", "silent"].includes(this.state)) return
    this.deadline = setTimeout(() => this.state == "well" && this.say("silent"), PATIENCE_MS)
    this.model.send_msg("there?")
  }

  answered() {
    this.deadline = clearTimeout(this.deadline)
    if (["well", "silent"].includes(this.state)) this.say("well")
  }

  lost(event) {
    if (this.state == "restarted") return
    this.say("lost")
    setTimeout(async () => {
      const reached = await fetch("static/js/bokeh.min.js", {method: "HEAD", cache: "no-store"})
        .then((answer) => answer.ok, () => false)
      // A server that answers, yet refuses the socket again and again, finds its token too old.
      this.refusals = reached ? this.refusals + 1 : 0
      if (this.refusals > 3) location.reload()
      else event.reconnect()
    }, RETRY_MS)
  }

  say(state) {
    this.state = state
    this.banner.hidden = state == "well"
    this.banner.textContent = SAYINGS[state] ?? ""
    if (state == "restarted") {
      const reload = this.banner.appendChild(document.createElement("button"))
      reload.textContent = "Reload this view"
      reload.style.cssText = "font: inherit; margin-left: 12px; padding: 4px 12px; cursor: pointer"
      reload.onclick = () => location.reload()
      reload.focus()
    }
    document.body.style.setProperty("--status-visibility", state == "well" ? "visible" : "hidden")
    for (const part of document.querySelectorAll("[data-root-id]")) {
      part.inert = state == "lost" || state == "restarted"
      part.style.opacity = part.inert ? 0.5 : ""
    }
  }
}
