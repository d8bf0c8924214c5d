// Package placement lets a program bring its own way of placing blocks on the chip.
//
// A [Scheme] advises, and the device's engine decides. The scheme says which open erase block a write
// or a relocation goes to, and may choose the victims of garbage collection and ask for evictions.
// The engine keeps all that safety depends on: the rule of checkpoints, the reserve of empty erase blocks,
// retirement, and the last resort of folding everything into one stream. So no advice can lose data or stop
// a full volume. Advice that the engine cannot follow is counted in the stats key policy.overruled,
// and policy.illegal names the functions whose answers broke the rules.
//
// A block is a logical block of 4 KiB, which fills one wordline. An erase block is never called just a block.
//
// The engine calls a scheme from one goroutine at a time. Nothing of a scheme is stored,
// so each mount starts a new scheme, on a chip that any other scheme may have filled.
//
// Package schemes has the built-in schemes, which use only what this package offers.
package placement
