// Command womfs creates, mounts and measures WOM-coded volumes.
package main

import "github.com/womfs/womfs/cmd/womfs/cli"

func main() { cli.Main(cli.Extensions{}) }
