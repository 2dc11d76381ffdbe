// The browser's counterpart of `date_labels` in dates.py.

const DATE_LENGTHS = {year: 4, quarter: 7, month: 7, day: 10, minute: 16, second: 19}

function writeDate(at, unit) {
  const text = new Date(at).toISOString().slice(0, DATE_LENGTHS[unit]).replace("T", " ")
  return unit == "quarter" ? `${text.slice(0, 5)}Q${Math.ceil(text.slice(5) / 3)}` : text
}

function startsA(unit, at) {
  const date = new Date(at)
  const whole = "-01-01T00:00:00.000Z".endsWith(date.toISOString().slice(DATE_LENGTHS[unit]))
  return whole && (unit != "quarter" || date.getUTCMonth() % 3 == 0)
}

// Ticks between the dates' own steps stay blank, and ticks on whole years are written as years.
function dateTick(tick, ticks, unit) {
  const units = Object.keys(DATE_LENGTHS).filter((name) => name != "quarter" || name == unit)
  const shown = units.find((name) => name == unit || ticks.every((at) => startsA(name, at)))
  return startsA(shown, tick) ? writeDate(tick, shown).replace(" ", "\n") : ""
}
