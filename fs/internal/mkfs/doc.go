// Package mkfs makes a volume: it checks the directory and the host disk, makes
// the erased image, and has [volume.Initialize] store the first checkpoint.
//
// The image is built as nand.img.new and renamed last. So a directory that has a
// nand.img is a whole volume, and the next [Format] clears what a killed one left.
package mkfs
