// The printed manual. booklet.json is a `Booklet` of booklet.py, with each picture's size in mm.
#let book = json("booklet.json")
#let words = book.words

#let ink = rgb("#12161c")
#let soft = rgb("#565d68")
#let accent = rgb("#e8780f")
#let hair = 0.2mm + rgb("#b9bec6")
#let box-width = 44mm  // a step's parts, beside its picture
#let box-inset = 2.2mm
#let tallest-box = 104mm
#let margin = (x: 16mm, top: 15mm, bottom: 18mm)
#let scales = range(100, 75, step: -3).map(n => n / 100)  // of pictures, to fill a page with steps

// With no date, the same input gives the same bytes.
#set document(title: book.title + " – " + book.subtitle, date: none)
// The times sign of a Japanese font is a whole square wide. Typst has the other font built in.
#let fonts = ((name: "DejaVu Sans Mono", covers: regex("×")), "Noto Sans CJK JP")
#set text(font: fonts, lang: book.language, size: 10pt, fill: ink)
#set par(leading: 0.6em, spacing: 0.9em)
#set page(paper: book.paper, margin: margin, footer: context {
  if here().page() > 1 {
    set text(size: 8pt, fill: soft)
    let title = book.title.clusters()
    let short = if title.len() > 40 { title.slice(0, 40).join() + "…" } else { book.title }
    [#short · #book.subtitle #h(1fr) #text(weight: "bold", fill: ink, counter(page).display())]
  }
})
// A name from a CAD file may be one word that is longer than its column.
#show regex("[!-~]{22,}"): it => it.text.clusters().join(box())
#show regex("[M#][\d.x-]+ × [\d./]+|\d[\d.,]* mm"): box
#show heading.where(level: 1): it => block(
  width: 100%, above: 9mm, below: 4.5mm, sticky: true, inset: (bottom: 2.5mm),
  stroke: (bottom: 0.6mm + accent), text(size: 17pt, it.body),
)
#show heading.where(level: 2): it => text(size: 13pt, it.body)

#let text-area() = (page.width - 2 * margin.x, page.height - margin.top - margin.bottom - 1mm)
#let width-of(figure) = book.sizes.at(figure.file).at(0) * 1mm
#let height-of(figure) = book.sizes.at(figure.file).at(1) * 1mm
#let picture(figure, scale: 1) = image(figure.file, width: scale * width-of(figure), alt: figure.alt)
#let fitted(figure, width, height) = if figure != none {
  picture(figure, scale: calc.min(1, width / width-of(figure), height / height-of(figure)))
}
#let small(body) = text(size: 8pt, fill: soft, body)
#let times(entry) = strong[#entry.quantity×]
#let balloon(entry) = context {
  let label = text(size: 8pt, weight: "bold", entry.number)
  let side = calc.max(1mm, 2.3mm - measure(label).width / 2)
  box(stroke: 0.22mm + ink, radius: 2.3mm, inset: (y: 1.27mm, x: side), label)
}
#let named(entry, ..more) = {
  let lines = more.pos().filter(own => own != "").map(small)
  let body = ([#times(entry) #entry.name], ..lines).join(linebreak())
  // A long number, as from a bill of materials, would leave the name no room beside it.
  if entry.number == "" { body } else if entry.number.len() > 4 { balloon(entry); linebreak(); body } else {
    grid(columns: (auto, 1fr), column-gutter: 1.4mm, balloon(entry), pad(top: 1.15mm, body))
  }
}
#let warning(body) = block(
  width: 100%, inset: 2mm, above: 2.4mm, below: 0mm, stroke: 0.3mm + ink, radius: 1mm,
  grid(
    columns: (6.5mm, 1fr), align: horizon,
    box(width: 4.6mm, height: 4mm, {
      polygon(fill: accent, stroke: 0.25mm + ink, (0mm, 4mm), (2.3mm, 0mm), (4.6mm, 4mm))
      place(bottom + center, dy: -0.6mm, text(size: 7pt, weight: "bold")[!])
    }),
    text(size: 9pt, body),
  ),
)

#let tiles(cells) = {
  set text(size: 9pt)
  set par(leading: 0.5em)
  // Typst fails on a cell that is wider than the rest of its row, so each is given its place.
  let (x, y, placed) = (0, 0, ())
  for (span, body) in cells {
    if x + span > 4 { (x, y) = (0, y + 1) }
    placed.push(grid.cell(x: x, y: y, breakable: false, stroke: hair, colspan: span, body))
    x += span
  }
  grid(columns: (1fr,) * 4, inset: 2.2mm, ..placed)
}

#let ruler = box(width: 50mm, height: 3mm, stroke: (bottom: 0.2mm + ink), for n in range(51) {
  let length = if calc.rem(n, 10) == 0 { 3mm } else if calc.rem(n, 5) == 0 { 2mm } else { 1.2mm }
  place(bottom, dx: n * 1mm, line(angle: 90deg, length: length, stroke: 0.12mm + ink))
})

#let actual(entry) = block(below: 1.8mm)[#box(picture(entry.actual)) #text(size: 6.5pt, fill: soft)[1:1]]
#let boxed(entry) = block(breakable: false, {
  if entry.actual != none { actual(entry) } else {
    block(below: 1.6mm, fitted(entry.portrait, 26mm, 14mm))
  }
  block(above: 0mm, named(entry, if entry.number == "" { entry.size } else { "" }))
})
#let in-use(tool) = if tool.portrait == none { tool.name } else {
  grid(columns: (12.5mm, auto), align: horizon, fitted(tool.portrait, 11mm, 7mm), tool.name)
}
#let frame(body) = block(width: 100%, inset: box-inset, radius: 1.5mm, stroke: hair, {
  set text(size: 8.5pt)
  set par(leading: 0.5em)
  body
})

#let words-of(panel) = grid(
  columns: (auto, 1fr), column-gutter: 3mm,
  box(fill: ink, radius: 1.2mm, inset: (x: 2.4mm, y: 2.2mm), {
    text(size: 14pt, weight: "bold", fill: white, str(panel.number))
  }),
  pad(top: 0.6mm, {
    if panel.preparation != "" { text(size: 11pt, weight: "bold", panel.preparation + " ") }
    text(size: 11pt, panel.sentence)
    if panel.notes.len() > 0 {
      block(above: 2.2mm, text(size: 9pt, fill: soft, panel.notes.join(" ")))
    }
    for caution in panel.cautions { warning[*#words.caution:* #caution] }
  }),
)

// The parts stand beside the picture. Those that are too long or too many for that go below it.
#let step(panel, scale) = {
  let column = box-width - 2 * box-inset
  let long(entry) = entry.actual != none and width-of(entry.actual) > column
  let cells = panel.entries.filter(entry => not long(entry)).map(boxed) + panel.tools.map(in-use)
  let beside = if cells.len() > 0 { frame(stack(spacing: 3.4mm, ..cells)) }
  let crowded = measure(beside, width: box-width).height > tallest-box
  let figures = align(center, stack(spacing: 3mm, ..panel.figures.map(picture.with(scale: scale))))
  block(breakable: false, width: 100%, spacing: 0mm, {
    words-of(panel)
    block(above: 3.5mm, width: 100%, if crowded or beside == none { figures } else {
      grid(columns: (box-width, 1fr), column-gutter: 3mm, beside, figures)
    })
  })
  let below = block.with(above: 2mm, below: 0mm, width: 100%)
  if crowded { below(frame(grid(columns: (1fr,) * 4, gutter: 3.4mm, align: bottom, ..cells))) }
  for entry in panel.entries.filter(long) { below(frame(boxed(entry))) }
}

#let opening(section) = block(
  width: 100%, above: 0mm, below: 4mm, inset: 3mm, radius: 1.5mm, fill: rgb("#eef0f3"), sticky: true,
  {
    grid(
      columns: (1fr, auto), column-gutter: 3mm, align: horizon,
      heading(level: 2, section.heading),
      if section.repeat != "" {
        box(stroke: 0.5mm + accent, fill: white, radius: 1mm, inset: 1.8mm, strong(section.repeat))
      },
    )
    set text(size: 8.5pt)
    if section.facts.len() > 0 { block(above: 2.6mm, section.facts.join(" · ")) }
    if section.entries.len() > 0 {
      let all = section.entries.map(entry => box(grid(
        columns: 2, column-gutter: 1mm, align: horizon, balloon(entry), times(entry),
      )))
      block(above: 2.4mm, all.join(h(3.5mm, weak: true)))
    }
  },
)

// Each page takes as many steps as fit with their pictures at the least scale, and then its
// pictures grow until it is full. A step is a function from a scale to its content.
#let paged(steps) = context {
  let (width, room) = text-area()
  let set-at(some, scale, gap) = some.enumerate().map(((n, (opens, step))) => {
    if n > 0 { block(spacing: gap, width: 100%, stroke: (top: if not opens { hair })) }
    step(scale)
  }).join()
  let spare(some, scale) = room - measure(set-at(some, scale, 3mm), width: width).height
  let pages = ((),)
  for own in steps {
    if pages.last().len() > 0 and spare((..pages.last(), own), scales.last()) < 0mm { pages.push(()) }
    pages.last().push(own)
  }
  for some in pages {
    let scale = (scales.find(own => spare(some, own) >= 0mm), scales.last()).find(own => own != none)
    pagebreak(weak: true)
    set-at(some, scale, 3mm + calc.max(0mm, calc.min(5mm, spare(some, scale) / (2 * some.len()))))
  }
}

// The cover.
#v(16mm)
#block(width: 24mm, height: 1.6mm, fill: accent)
#block(above: 7mm, text(size: if book.title.len() > 60 { 18pt } else { 30pt }, strong(book.title)))
#block(above: 7mm, text(size: 17pt, fill: soft, book.subtitle))
#if book.purpose != "" { block(above: 5mm, text(size: 12pt, book.purpose)) }
#v(1fr)
#align(center, picture(book.cover))
#v(1fr)
#block(width: 100%, stroke: (top: hair), inset: (top: 4mm), text(size: 11pt, book.facts.join(h(10mm))))
#pagebreak()

#show outline.entry.where(level: 1): set text(weight: "bold")
#outline(title: words.contents, indent: 5mm)

#heading(words.reading)
#words.legend
#if book.warnings.len() > 0 {
  par(words.unplanned)
  for line in book.warnings { warning(line) }
}

#if book.tools.len() > 0 {
  heading(words.tools)
  grid(
    columns: (27mm, 1fr) * 2, column-gutter: 3mm, row-gutter: 4mm, align: horizon,
    ..book.tools.map(tool => (
      grid.cell(breakable: false, align(center, fitted(tool.portrait, 26mm, 16mm))),
      grid.cell(breakable: false, text(size: 9pt, {
        strong(tool.name)
        if tool.use != "" [\ #small(tool.use)]
      })),
    )).flatten(),
  )
}

#if book.consumables.len() > 0 {
  heading(words.consumables)
  list(..book.consumables)
}

#let parts = {
  heading(words.parts)
  let (hardware, others) = (true, false).map(own => book.entries.filter(e => (e.actual != none) == own))
  tiles(others.map(own => (1, {
    block(width: 100%, height: 19mm, below: 2mm, align(center + horizon, fitted(own.portrait, 38mm, 19mm)))
    block(above: 0mm, named(own, own.size, own.remark))
  })))
  if hardware.len() > 0 {
    block(above: 6mm, sticky: true, grid(
      columns: (1fr, 50mm), column-gutter: 8mm,
      [*#words.true-size* \ #small(words.ruler)], [#ruler \ #small[0 #h(1fr) 50 mm]],
    ))
    let span(entry) = calc.min(4, calc.ceil((width-of(entry.actual) + 10mm) / 44mm))
    tiles(hardware.map(own => (span(own), {
      block(below: 1.8mm, named(own, own.size, own.remark))
      block(above: 0mm, picture(own.actual))
    })))
  }
}
// A list that can be checked without turning the page is worth some blank paper. A longer one is not.
#context {
  let (width, room) = text-area()
  block(breakable: measure(parts, width: width).height > room, above: 9mm, width: 100%, parts)
}

#if book.overview != none {
  page(flipped: width-of(book.overview) > 178mm, {
    heading(words.overview)
    v(1fr)
    align(center, picture(book.overview))
    v(2fr)
  })
}

#for job in book.jobs {
  let steps = ()
  for section in job.sections {
    for (place, panel) in section.panels.enumerate() {
      let (first, opens) = (steps.len() == 0, place == 0 and section.heading != "")
      steps.push((opens, scale => {
        if first { heading(job.heading) }
        if opens { opening(section) }
        step(panel, scale)
      }))
    }
  }
  paged(steps)
}
