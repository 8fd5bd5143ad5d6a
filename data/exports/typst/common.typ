// The page and the pyramid, shared by the brief and the plot book.
// All words come from `values` as strings, which Typst never reads as markup.

#let values = json(bytes(sys.inputs.values))
#let navy = rgb("#1F3A5F")
#let alarm = rgb("#A32014")
#let muted = luma(90)
#let female = rgb("#F2C566")
#let male = rgb("#7FB8D8")

#let document-style(footer, body) = {
  set document(title: (values.title, ..values.notices).join(" · "))
  set text(font: "Libertinus Serif", size: 10pt, lang: values.language)
  set page(
    paper: "a4",
    margin: (x: 18mm, top: 20mm, bottom: 18mm),
    header: align(center, text(9pt, alarm, weight: "bold", values.notices.join(" "))),
    footer: context text(8pt, muted, grid(
      columns: (1fr, auto),
      column-gutter: 1em,
      footer, counter(page).display("1 / 1", both: true),
    )),
  )
  show heading: set text(navy)
  body
}

// A pasted address would otherwise run off the page.
#let breakable(words) = words.replace(regex("\S{40,}"), found => found.text.clusters().join("\u{200B}"))

#let hatching = tiling(size: (3pt, 3pt), {
  place(rect(width: 100%, height: 100%, fill: white, stroke: none))
  place(line(start: (0%, 100%), end: (100%, 0%), stroke: 0.6pt))
})
#let flag(size) = polygon(fill: black, (0pt, size), (size / 2, 0pt), (size, size))
// Open, so that it is not taken for the flag of an undershoot.
#let further(size) = curve(
  stroke: 0.6pt + luma(60), curve.line((0.7 * size, size / 2)), curve.line((0pt, size)),
)

#let pyramid(plot, width, height, size: 8pt, intervals: true) = box(width: width, height: height, {
  set text(size)
  let (gutter, head, foot) = (3.4 * size, 1.5 * size, 1.5 * size)
  let half = (width - gutter - size) / 2
  let middle = gutter + half
  let band = (height - head - foot) / plot.ages.len()
  let centred(x, y, body) = place(dx: x - 30pt, dy: y - size, box(
    width: 60pt, height: 2 * size, align(center + horizon, body),
  ))
  let level(index) = head + band * (plot.ages.len() - index - 0.5)

  for (index, age) in plot.ages.enumerate() {
    place(dy: level(index) - size, box(width: gutter - size / 2, height: 2 * size, align(right + horizon, age)))
  }
  for (sign, cells, colour, name) in (
    (-1, plot.left, female, values.legend.females),
    (1, plot.right, male, values.legend.males),
  ) {
    let x(length) = middle + sign * length * half
    centred(x(0.5), size / 2, strong(name))
    for (at, label) in plot.ticks.filter(tick => sign > 0 or tick.first() > 0) {
      place(line(start: (x(at), head), end: (x(at), height - foot), stroke: 0.4pt + luma(215)))
      centred(x(at), height - foot / 2, text(muted, label))
    }
    for (index, cell) in cells.enumerate() {
      let y = level(index)
      let bar(from, to, ..look) = place(dx: calc.min(x(from), x(to)), dy: y - 0.39 * band, rect(
        width: (to - from) * half, height: 0.78 * band, ..look,
      ))
      if cell.notified != none { bar(0, cell.notified, fill: colour) }
      if cell.short { bar(cell.best, cell.notified, fill: hatching, stroke: 0.6pt + colour) }
      if cell.best > 0 { bar(0, cell.best, stroke: 0.8pt) }
      let whisker = intervals and cell.lo != none and cell.hi != none and cell.hi > cell.lo
      if whisker {
        place(line(start: (x(cell.lo), y), end: (x(cell.hi), y), stroke: 0.4pt + luma(60)))
        if cell.cut { centred(x(cell.hi), y, scale(x: sign * 100%, further(0.5 * size))) }
      }
      let ends = (cell.notified, cell.best, if whisker { cell.hi })
      let tip = x(calc.max(..ends.filter(end => end != none)))
      if cell.short { centred(tip + sign * 0.8 * size, y, flag(0.7 * size)) }
      if cell.notified == none { centred(tip + sign * 0.8 * size, y, strong("?")) }
    }
  }
  place(line(start: (middle, head), end: (middle, height - foot), stroke: 0.6pt))
})

#let key(name, ..marks) = box(marks.pos().map(box).join(h(1pt)) + h(0.5em) + name)
#let keys(..drawn) = align(center, text(
  8pt, drawn.pos().filter(one => one != none).join(h(1.2em, weak: true) + " "),
))

// Only the marks that these pyramids have.
#let legend(plots, intervals: true) = {
  let cells = plots.filter(plot => plot != none).map(plot => plot.left + plot.right).flatten()
  let swatch(..look) = rect(width: 9pt, height: 6pt, ..look)
  let words = values.legend
  keys(
    key(words.notified, swatch(fill: female), swatch(fill: male)),
    key(words.incidence, swatch(stroke: 0.8pt)),
    if intervals { key(words.interval, move(dy: -2.5pt, line(length: 14pt, stroke: 0.5pt))) },
    if intervals and cells.any(cell => cell.cut) { key(words.cut, further(5pt)) },
    if cells.any(cell => cell.short) { key(words.short, swatch(fill: hatching, stroke: 0.4pt), flag(6pt)) },
    if cells.any(cell => cell.notified == none) { key(words.unknown, strong("?")) },
  )
}
