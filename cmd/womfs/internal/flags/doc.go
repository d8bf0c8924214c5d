// Package flags binds the options of package plan to the commands, adds the flags that name a trace or a program, and writes the help that lists them.
package flags
