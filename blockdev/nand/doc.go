// Package nand emulates a multi-level NAND chip, in memory or in an image file.
//
// The chip knows cells and no codes. It enforces the two rules of flash: a
// program may only raise cells, and an erase takes a whole block. Beside its
// cells each wordline has a spare area, which is outside those rules and holds
// a CRC-32C of the wordline.
//
// Up to 16 levels a byte holds a pair of cells, the first in the low nibble.
// Above 16 a byte holds one cell.
//
// The image also keeps the [Stamps] that tie it to a caller's checkpoints. They
// and the header stand at both of its ends, so that no bad block takes them.
// Its log lets a caller make a few changes durable without a sync of all the
// cells: see [Chip.TakeChanges] and [Chip.WriteLog].
//
// A page that the host cannot read costs only the wordlines on it: see
// [Spare.Unreadable]. After any other failure of the host, see [Chip.Err].
//
// Calls on different wordlines may run at the same time. The caller keeps a
// program or an erase apart from other calls on the wordlines that it changes.
package nand
