#set document(title: "How many cells? Slides")
#set page(paper: "presentation-16-9", margin: (x: 1.5cm, y: 1.2cm), footer: context align(
  right, text(11pt, counter(page).display()),
))
#set text(size: 22pt)
#set list(spacing: 1em)
#show heading: set block(below: 0.9em)
#show heading.where(level: 1): set text(32pt)
#show heading.where(level: 2): set text(26pt)

// The text of a slide shrinks until it fits.
#let slide(body) = pagebreak(weak: true) + layout(room => {
  let sized(size) = block(width: room.width, text(size: size, body))
  let fits(size) = measure(sized(size)).height <= room.height
  sized((22pt, 20pt, 18pt, 16pt, 14pt, 12pt).find(size => fits(size) or size == 12pt))
})

// A figure is on the left, and its caption beside it.
#let caption(body) = place(right + top, box(width: 26%, align(left, text(size: 0.75em, body))))
#let plate(body) = block(width: 100%, height: 12.3cm, {
  set image(width: 19cm, height: 12.3cm, fit: "contain")
  body
})
