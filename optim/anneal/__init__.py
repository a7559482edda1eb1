"""The default search: tray and sequences annealed together on the true time.

`method` chooses the start, and `search` runs a population of chains as `cooling` prescribes.
`encoding` turns the problem into the `arrays` that the compiled modules work on: `chain` is their
loop, `sequence_moves` and `tray_moves` propose, `layout` packs a tray, and `pricing` prices.
"""
