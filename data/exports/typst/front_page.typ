// Who is missed, and the trend.
#import "common.typ": *

#let shade = rgb("#B6BCC6")
#let band = rgb("#DCE8F3")

// As in the pyramid, what is notified is filled, and what is missed is left empty.
#let gauge(share) = box(width: 34mm, height: 7pt, {
  let (best, lo, hi) = share
  if best == none { return }
  place(rect(width: best * 100%, height: 100%, fill: shade))
  place(rect(width: 100%, height: 100%, stroke: 0.6pt))
  if lo != none { place(line(start: (lo * 100%, 50%), end: (hi * 100%, 50%), stroke: 0.5pt + muted)) }
})

#let missed(data) = {
  heading(data.title)
  par(data.sentences.join(" "))
  if data.lines != () {
    set text(9pt, number-width: "tabular")
    let (group, missed, coverage, ..others) = data.header.map(strong)
    let rule = table.hline(stroke: 0.5pt + navy)
    let faint(interval) = text(8pt, muted, interval)
    table(
      columns: (1fr, auto, auto, auto, auto, auto, ..others.map(_ => auto)),
      align: (x, _) => horizon + if x in (0, 2, 5) { left } else { right },
      inset: (x, _) => (left: if x == 3 or x > 5 { 12pt } else if x == 4 { 4pt } else { 2pt }, right: 2pt, y: 2.8pt),
      stroke: none,
      rule,
      table.header(group, missed, none, table.cell(colspan: 3, align: left, coverage), ..others),
      rule,
      ..for line in data.lines {
        (line.name, line.missed.first(), faint(line.missed.last()), gauge(line.share))
        (line.coverage.first(), faint(line.coverage.last()), ..line.compared)
      },
      rule,
    )
  }
  block(above: 0.8em, text(8pt, muted, par(leading: 0.45em, data.small_print.join(" "))))
}

#let dot = circle(radius: 1.3pt, fill: black)

#let panel(plot, years, named, width, height) = box(width: width, height: height, {
  set text(7.5pt)
  let gutter = calc.max(..plot.ticks.map(tick => measure(tick.last()).width)) + 5pt
  let (head, foot, end) = (14pt, 10pt, 8pt)
  let x(year) = gutter + (width - gutter - end) * (year - years.first()) / (years.last() - years.first())
  let y(level) = head + (height - head - foot) * (1 - level)
  let points(levels) = years.zip(levels).filter(at => at.last() != none).map(((year, level)) => (x(year), y(level)))

  place(dx: gutter, text(9pt, strong(plot.name)))
  let edge = points(plot.hi) + points(plot.lo).rev()
  if edge.len() > 2 { place(polygon(fill: band, ..edge)) }
  for (level, label) in plot.ticks {
    place(line(start: (gutter, y(level)), end: (width - end, y(level)), stroke: 0.4pt + luma(190)))
    place(dy: y(level) - 3pt, box(width: gutter - 4pt, align(right, text(muted, label))))
  }
  let course = points(plot.best)
  if course != () {
    place(curve(stroke: 1.2pt + navy, curve.move(course.first()), ..course.map(curve.line)))
  }
  for (across, down) in points(plot.notified) { place(dx: across - 1.3pt, dy: down - 1.3pt, dot) }
  for (year, cut) in years.zip(plot.cut) {
    if cut { place(dx: x(year) - 2pt, dy: y(1) - 4pt, rotate(-90deg, further(4pt))) }
    if year in named {
      place(dx: x(year) - 15pt, dy: height - 6pt, box(width: 30pt, align(center, text(muted, str(year)))))
    }
  }
})

#let trend(data) = block(breakable: false, {
  heading(data.title)
  let (count, years, words) = (data.panels.len(), data.years, values.legend)
  let named = if count == 1 { years } else { (years.first(), years.last()) }
  let width = (174mm - (count - 1) * 2mm) / count
  stack(dir: ltr, spacing: 2mm, ..data.panels.map(plot => context panel(plot, years, named, width, 40mm)))
  block(above: 0.7em, width: 100%, keys(
    key(words.incidence, rect(width: 12pt, height: 1.2pt, fill: navy)),
    key(words.notified, dot),
    key(words.interval, rect(width: 9pt, height: 6pt, fill: band)),
    if data.panels.any(plot => true in plot.cut) { key(words.cut, rotate(-90deg, further(4pt))) },
    box(data.about),
  ))
})
