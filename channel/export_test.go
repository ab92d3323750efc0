package channel

// Pending reports whether a value waits in the receiver's slot.
func (r *Receiver[T]) Pending() bool {
	ready, err := r.in.state()
	return ready && err == nil
}

// KindPortAck lets a test forge an acknowledgement.
const KindPortAck = kindPortAck
