// Package timing models how long a chip takes. Its figures are modelled, not measured.
//
// A die and a channel each do one thing at a time. A read senses, then transfers; a program
// transfers, then programs; the die is held throughout. The times in [Params] are for an
// uncoded wordline, and a wordline with r times the cells takes r times as long.
//
// By default a die serves in order of arrival, so a request's end is known as soon as its operations are
// (booking.go). Under another [Scheduler] a later read can put it off (controller.go). It is then known only
// once the model has come that far: by later arrivals, [Model.Step], [Model.Earliest] or [Model.Drain].
// A read may pass the program of its own data, and is still charged as a read of the chip.
//
// Time is virtual: it is a [time.Duration] since any start that the caller likes,
// and the same calls give the same times. The model is told of each operation and
// the erase block that it is in, and knows nothing of placement.
package timing
