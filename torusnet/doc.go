// Package torusnet simulates interconnection networks. A tick is one cycle.
//
// Start from [Default], change the [Config], and give the model that [New] builds
// to tram.Run. The default is a torus of output-queued cut-through routers, after
// Miguel-Alonso's thesis (1995, §5.3), whose exact rules are in docs/torus.md.
// docs/routers.md has the other designs, topologies and traffic. [NewFast] builds a
// faster model of the default router alone.
//
// A [Pattern] and a [Route] of your own go in the Config, and [Topology] tells them
// how the routers are laid out. cli.Traffic and cli.Routing put them on the command line.
package torusnet

// The files named fast hold NewFast's model, and those named lab hold New's.
// Checkpoints store the names and kinds of the fields of both models' states,
// messages and notes, and digests hash the bytes of the messages: neither may change.
