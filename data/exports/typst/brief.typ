#import "common.typ": *
#import "front_page.typ": missed, trend
#let words = values.words

#show: document-style.with(values.title + " · " + values.subtitle)
#show heading: set text(12pt)
#show heading: set block(above: 1.3em, below: 0.7em)

// Each group has a column for females, for males and for both. An interval is below its figure.
#let figures(data) = block(breakable: false, {
  set text(8.5pt, number-width: "tabular")
  set par(leading: 0.35em)
  let rule = table.hline(stroke: 0.5pt + navy)
  let sexes = (values.legend.females, values.legend.males, words.both)
  let cells(line) = line.cells.chunks(2).zip(line.both).map(((pair, both)) => (..pair, both)).join()
  let count = 3 * data.groups.len()
  let bounded = range(count).map(i => data.lines.any(line => cells(line).at(i).last() != ""))
  table(
    columns: (auto, ..bounded.map(wide => if wide { 1.75fr } else { 1fr })),
    align: (x, _) => if x == 0 { left } else { right },
    inset: (x: 2pt, y: 3pt),
    stroke: none,
    fill: (_, y) => if y >= 2 and data.lines.at(y - 2).kind == "sum" { rgb("#EAF0F7") },
    rule,
    table.header(
      table.cell(rowspan: 2, align: bottom, strong(words.age)),
      ..data.groups.map(name => table.cell(colspan: 3, align: right, strong(name))),
      ..(sexes * data.groups.len()).map(sex => text(7.5pt, sex)),
    ),
    rule,
    ..for line in data.lines {
      (if line.kind == "part" { h(0.8em) + emph(line.age) } else { line.age },)
      for (best, interval) in cells(line) {
        (best + if interval != "" { linebreak() + box(text(7pt, muted, interval)) },)
      }
    },
    rule,
  )
})

#let events(entries) = for entry in entries {
  let title = (strong(entry.step), breakable(entry.scenario), breakable(entry.who))
  block(sticky: entry.why != "" or entry.changes != (), below: 0.6em, grid(
    columns: (1fr, auto),
    column-gutter: 1em,
    title.filter(part => part != "").join(" · "), text(9pt, muted, entry.time),
  ))
  pad(left: 1em, {
    if entry.why != "" { block(below: 0.6em, breakable(entry.why)) }
    text(9pt, list(..entry.changes))
  })
}

#text(22pt, navy, weight: "bold", values.title)
#block(above: 0.9em, grid(
  columns: (1fr, auto),
  align: bottom,
  text(12pt, values.subtitle), text(muted, values.tags.join(" · ")),
))

#grid(
  columns: (1fr,) * 3,
  column-gutter: 6pt,
  fill: rgb("#EAF0F7"),
  inset: 7pt,
  ..values.totals.map(((name, best, interval)) => [
    #text(9pt, name) \ #text(15pt, weight: "bold", best) #box(text(9pt, muted, interval))
  ]),
)

= #words.cases
#if values.pyramid != none {
  pyramid(values.pyramid, 174mm, 70mm, size: 9pt, intervals: false)
  block(above: 0.6em, width: 100%, legend((values.pyramid,), intervals: false))
}
#for remark in values.remarks { block(above: 0.6em, width: 100%, align(center, text(8pt, remark))) }
#missed(values.missed)
#if values.trend != none { trend(values.trend) }
#pagebreak()

= #words.cases
#figures(values.cases)
#block(above: 0.7em, text(8pt, muted, values.population))

= #words.method
#strong(values.method.first()) \ #values.method.slice(1).join("\n")

#if values.warnings != () [
  = #words.warnings
  #list(..values.warnings)
]

= #words.deaths
#block(sticky: true, values.route.join(" "))
#figures(values.deaths)

#if values.notes != () [
  = #words.notes
  #list(..values.notes)
]

= #words.edits
#if values.edits == () { words.no_edits } else { events(values.edits) }

#if values.decisions != () [
  = #words.decisions
  #events(values.decisions)
]

#block(breakable: false, above: 1.6em)[
  = #words.sign_off
  #block(width: 100%, inset: 8pt, stroke: 0.6pt + navy)[
    #breakable(values.sign_off.first()) \ #strong(breakable(values.sign_off.last()))
    #for line in values.signed_for [\ #line]
  ]
  #text(8pt, muted, (..values.small_print.map(breakable), values.record).join("\n"))
]
