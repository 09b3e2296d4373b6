// Set by report/pdf.py. Every text comes as a string in `data`, and so is never read as markup.
#let data = json(bytes(sys.inputs.data))
#let (ink, faint, blue, rule) = (rgb("#1c2733"), rgb("#4d5b69"), rgb("#0072b2"), rgb("#c9d2db"))
#let small(body) = text(size: 0.85em, fill: faint, body)
#let rich(parts) = for (words, bold) in parts { if bold { strong(words) } else { words } }
#let notice(body) = block(width: 100%, inset: 5pt, spacing: 0.8em, fill: rgb("#fff6e0"), stroke: (left: 3pt + rgb("#e69f00")), body)

#set document(title: data.title)
#set text(font: "DejaVu Sans", size: data.size * 1pt, fill: ink, hyphenate: false)
#set par(leading: 0.55em, spacing: 0.8em)
#set page(paper: "a4", margin: (x: 15mm, top: 14mm, bottom: 17mm), footer: small[
  #strong(data.labels) #data.footer #h(1fr) #context counter(page).display()
])
#show heading: set text(size: data.size * 1.15pt)
#show heading: set block(above: 1.3em, below: 0.6em)

#let verdict(trust) = {
  let (colour, ground) = if trust.verdict == "enough data" { ("#0b5e46", "#e2f5ee") } else if (
    trust.verdict == "leans on assumptions"
  ) { ("#6e4b00", "#fff3d6") } else { ("#8f1d0c", "#fde7e2") }
  let words = upper(trust.verdict.first()) + trust.verdict.slice(1)
  box(inset: (x: 4pt), outset: (y: 2.5pt), radius: 5pt, fill: rgb(ground), text(size: 0.8em, fill: rgb(colour), strong(words)))
  if trust.alerts != "" [ #text(fill: rgb("#8f1d0c"), strong(trust.alerts))]
  if trust.reasons != "" [ #small(trust.reasons)]
}

#let card(it) = block(width: 100%, inset: 9pt, spacing: 1em, breakable: false, stroke: (left: 4pt + blue, rest: 0.6pt + rule), {
  if it.name != "" { par(text(fill: faint, strong(it.name))) }
  par(text(size: 1.35em, strong(rich(it.headline))))
  block(above: 1em, below: 1.1em, verdict(it.trust))
  if it.facts.len() > 0 {
    grid(columns: (if it.facts.all(((title, _)) => title.len() < 20) { auto } else { 10.5em }, 1fr), column-gutter: 1.8em, row-gutter: 0.8em, ..it.facts.map(((title, fact)) => (strong(title), rich(fact))).flatten())
  }
})

#let listing(it) = block(breakable: it.rows.len() > 8, above: 1.3em, {
  heading(it.title)
  let headers = it.headers + if it.rows.len() > 0 and it.rows.first().last() != none { ("How far to trust it",) } else { () }
  set text(size: 0.88em)
  let cells = headers.map(strong) + it.rows.map(((cells, trust)) => cells.map(rich) + if trust == none { () } else { (verdict(trust),) }).flatten()
  // Spare width is shared out equally. Where there is none, the widest columns give way.
  layout(page => {
    let widths = range(headers.len()).map(column => calc.max(..cells.chunks(headers.len()).map(row => measure(row.at(column)).width)))
    let spare = (page.width - widths.sum()) / headers.len()
    table(
      columns: if spare > 9pt { widths.map(width => width + spare) } else if spare > -15pt { headers.len() } else {
        widths.map(width => if width < page.width * calc.max(1 / headers.len(), if headers.len() > 5 and widths.filter(other => other > page.width * 0.21).len() in (1, 2) { 0.21 } else { 0 }) { width + 9pt } else { calc.sqrt(width.pt()) * 1fr })
      },
      inset: (left: 0pt, right: 8pt, y: 0.45em),
      stroke: (x, y) => (bottom: if y == 0 { 0.8pt + faint } else { 0.4pt + rule }),
      table.header(..cells.slice(0, headers.len())),
      ..cells.slice(headers.len()),
    )
  })
  if it.notes != "" { text(size: 0.95em, fill: faint, it.notes) }
})

#let shown(it) = if it.kind == "card" { card(it) } else if it.kind == "table" { listing(it) } else if it.kind == "points" {
  heading(it.title)
  list(spacing: 0.75em, ..it.points.map(rich))
} else if it.kind == "pair" {
  block(breakable: false, above: 1.1em, grid(columns: (6fr, 5fr), gutter: 1.5em, listing(it.table), image(bytes(it.picture), format: "svg", width: 100%, alt: it.table.title)))
} else if it.pictures.len() > 0 {
  grid(columns: (1fr, 1fr), gutter: 1em, ..it.pictures.map(((drawing, caption)) => block(breakable: false, {
    image(bytes(drawing), format: "svg", width: 100%, alt: caption)
    v(-0.6em)
    small(caption)
  })))
}

#par(text(size: 1.8em, strong(data.title)))
#v(-0.3em)
#small(data.line)
#if data.labels != "" { notice(strong(data.labels)) }
#if data.fonts != none { notice(data.fonts) }
#if data.counted != "" { par[*Counted:* #data.counted] }
#for remark in data.remarks { notice(remark) }
#if data.guessed != "" { par(small(data.guessed)) }
#for caveat in data.caveats { notice[*Caveat.* #caveat] }
#for it in data.first { shown(it) }
#for it in data.further { shown(it) }
