package calendar

// heap is a binary heap of events, earliest key first.
type heap[E any] []Event[E]

func (h *heap[E]) push(e *Event[E]) {
	*h = append(*h, *e)
	h.rise(len(*h)-1, e)
}

// rise puts e in the hole at i, or as far above it as e belongs.
func (h heap[E]) rise(i int, e *Event[E]) {
	for i > 0 {
		parent := (i - 1) / 2
		if !e.Before(&h[parent].Key) {
			break
		}
		h[i], i = h[parent], parent
	}
	h[i] = *e
}

// pop drops the first event. The hole sinks all the way before the last event
// rises into it, which takes half the comparisons of sinking that event.
func (h *heap[E]) pop() {
	s := *h
	n := len(s) - 1
	i := 0
	for child := 1; child < n; child = 2*i + 1 {
		if child+1 < n && s[child+1].Before(&s[child].Key) {
			child++
		}
		s[i], i = s[child], child
	}
	s.rise(i, &s[n])
	*h = s[:n]
}
