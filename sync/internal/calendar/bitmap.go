package calendar

import "math/bits"

// bitmap tells which buckets of a page hold events.
type bitmap struct {
	summary uint64 // which words are not zero
	words   [pageSize / 64]uint64
}

func (b *bitmap) set(i int) {
	b.words[i>>6&63] |= 1 << (i & 63)
	b.summary |= 1 << (i >> 6 & 63)
}

func (b *bitmap) clear(i int) {
	if b.words[i>>6&63] &^= 1 << (i & 63); b.words[i>>6&63] == 0 {
		b.summary &^= 1 << (i >> 6 & 63)
	}
}

func (b *bitmap) first() int {
	if b.summary == 0 {
		return -1
	}
	w := bits.TrailingZeros64(b.summary)
	return w<<6 | bits.TrailingZeros64(b.words[w&63])
}
