package spin

import "syscall"

// CanOffer reports whether Offer does anything on this system. Where it does not,
// only a waiter with a core of its own should poll.
const CanOffer = true

// The call is raw so that the runtime does not hand the processor to another thread.
func yield() { _, _, _ = syscall.RawSyscall(syscall.SYS_SCHED_YIELD, 0, 0, 0) }
