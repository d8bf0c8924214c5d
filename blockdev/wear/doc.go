// Package wear models how a chip wears out, and the read errors that follow.
// Its figures are modelled, not measured.
//
// The model takes the error rate of package ici, with noise that grows with a block's wear W:
//
//	p(Δ, W) = 2(q-1)/q · Q((v - s·Δ/(q-1)) / σ),   σ² = 1 + k·W/endurance
//
// A block is worn out once error correction would fail too often on its worst write:
// the first, second or later programs of its wordlines, whichever have the highest mean p.
// k is such that uncoded random data wears a block out at exactly its endurance.
// A mode on fewer levels has wider margins, by ici.Model.InMode, and its own q, k and rating: see [Pseudo].
// At the same wear uncoded data never reads worse in such a mode than in a mode with more levels.
// With a share for the bitlines, Δ gives way in part to the rise of a wordline's neighbours, as in ici.Model.BERAfterRise.
// The methods that take no rise assume the rise of uncoded random data.
// Retention and read disturb are left out.
//
// The model is told of each program, erase and read, and knows nothing of placement.
package wear
