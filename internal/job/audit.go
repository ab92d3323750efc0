package job

// Audit says how closely each call of the model is recorded. The records go to
// one more output, after the model's own.
type Audit uint8

// Each level does all that the one before does.
const (
	NoAudit Audit = iota
	// Logged records each event.
	Logged
	// Weighed also records Init, and hashes what each call did. Calls take turns,
	// so that a model which shares a map between entities does not crash.
	Weighed
	// Rehearsed first runs each event on a copy of its entity, and keeps another
	// copy in the entity's place. A sound model cannot tell.
	Rehearsed
)

// Call is the record of one call of the model. The checkpoints of a run with an event log
// hold these, so no field may be added, renamed or retyped.
type Call struct {
	Init       bool
	Priority   uint8
	Depth, Seq uint32
	Sender     int
	Event      string

	State, Sent, Recorded uint64 // hashes, if Weighed
}
