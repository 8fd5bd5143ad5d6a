#import "common.typ": *

#show: document-style.with(values.title)

#let panel(one, height: 100%, size: 7.5pt) = block(height: height, breakable: false, {
  show heading: set text(10.5pt)
  show heading: set block(below: 0.5em)
  grid(
    columns: (1fr, auto),
    column-gutter: 0.6em,
    heading(level: 2, one.name), text(9pt, alarm, weight: "bold", upper(one.mark)),
  )
  block(above: 0.6em, below: 0.6em, text(8.5pt, one.total + h(1fr) + one.method))
  // The plot takes what a long name and the remarks leave.
  block(height: 1fr, spacing: 0.4em, layout(room => if one.pyramid != none {
    pyramid(one.pyramid, room.width, room.height, size: size)
  }))
  block(height: 7mm, above: 0.4em, par(leading: 0.4em, text(8pt, muted, one.remarks.join(" "))))
})

#text(24pt, navy, weight: "bold", values.title)

#for notice in values.notices { par(text(13pt, alarm, weight: "bold", notice)) }
#if values.world != none {
  v(4mm)
  panel(values.world, height: 110mm, size: 9pt)
  block(width: 100%, above: 0pt, legend((values.world.pyramid,)))
}
#v(4mm)
#outline(title: none, depth: 1)
#v(4mm)
#text(9pt, muted, values.about.map(breakable).join("\n"))

#for chapter in values.chapters {
  for (index, panels) in chapter.panels.chunks(6).enumerate() {
    pagebreak()
    show heading.where(level: 1): set text(14pt)
    heading(chapter.name, outlined: index == 0, bookmarked: index == 0)
    block(width: 100%, below: 1.2em, legend(panels.map(one => one.pyramid)))
    block(height: 1fr, grid(
      columns: (1fr, 1fr),
      rows: (1fr, 1fr, 1fr),
      column-gutter: 8mm,
      row-gutter: 3mm,
      ..panels.map(panel),
    ))
  }
}
