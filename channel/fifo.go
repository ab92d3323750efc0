package channel

// A fifo is a queue in a ring that grows as needed. Its zero value is empty.
type fifo[T any] struct {
	ring        []T // its length is zero or a power of two
	first, size int
}

func (q *fifo[T]) push(v T) {
	if q.size == len(q.ring) {
		grown := make([]T, max(4, 2*q.size))
		n := copy(grown, q.ring[q.first:])
		copy(grown[n:], q.ring[:q.first])
		q.ring, q.first = grown, 0
	}
	q.ring[(q.first+q.size)&(len(q.ring)-1)] = v
	q.size++
}

// pop removes the oldest element, which must exist.
func (q *fifo[T]) pop() T {
	var zero T
	v := q.ring[q.first]
	q.ring[q.first] = zero
	q.first = (q.first + 1) & (len(q.ring) - 1)
	q.size--
	return v
}
