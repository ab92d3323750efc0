// Command tram simulates router networks and benchmark models on a
// transputer-style machine of TCP-linked processes.
package main

import "github.com/tramsim/tram/cmd/cli"

func main() { cli.Main() }
