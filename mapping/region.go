package mapping

import (
	"slices"
	"sort"
)

// A span is the coordinates from lo up to, but not including, hi.
type span struct{ lo, hi int }

// A box has one span for each axis of the grid. It is never empty.
type box []span

// A region is a set of grid cells, as disjoint boxes. Cutting one costs time
// by its boxes, which are few, and not by its cells.
type region []box

func (b box) cells() int {
	n := 1
	for _, s := range b {
		n *= s.hi - s.lo
	}
	return n
}

func (r region) cells() int {
	n := 0
	for _, b := range r {
		n += b.cells()
	}
	return n
}

// extent returns the span that covers a region, which must not be empty.
func (r region) extent(axis int) span {
	all := r[0][axis]
	for _, b := range r[1:] {
		all = span{min(all.lo, b[axis].lo), max(all.hi, b[axis].hi)}
	}
	return all
}

// below counts the cells whose coordinate on the axis is less than at.
func (r region) below(axis, at int) int {
	n := 0
	for _, b := range r {
		cells := max(0, min(at, b[axis].hi)-b[axis].lo)
		for a, s := range b {
			if a != axis {
				cells *= s.hi - s.lo
			}
		}
		n += cells
	}
	return n
}

// cut parts the cells below a coordinate from the rest.
func (r region) cut(axis, at int) (low, high region) {
	for _, b := range r {
		switch {
		case b[axis].hi <= at:
			low = append(low, b)
		case b[axis].lo >= at:
			high = append(high, b)
		default:
			both := slices.Concat(b, b)
			l, h := both[:len(b)], both[len(b):]
			l[axis].hi, h[axis].lo = at, at
			low, high = append(low, l), append(high, h)
		}
	}
	return low, high
}

// take parts exactly n cells at the low end of an axis from the rest. Where a
// flat cut does not give n, the layer at the cut is itself parted along the
// next axis, which leaves a single step in the boundary.
func (r region) take(axis, n int) (low, high region) {
	if n == 0 {
		return nil, r
	}
	if n == r.cells() {
		return r, nil
	}
	all := r.extent(axis)
	at := all.lo + sort.Search(all.hi-all.lo, func(i int) bool { return r.below(axis, all.lo+i+1) > n })
	low, high = r.cut(axis, at)
	if short := n - low.cells(); short > 0 {
		layer, beyond := high.cut(axis, at+1)
		more, left := layer.take((axis+1)%len(r[0]), short)
		low, high = append(low, more...), append(beyond, left...)
	}
	return low, high
}

// eachRun calls visit with the entity numbers of each row of cells.
func (r region) eachRun(shape []int, visit func(run span)) {
	for _, b := range r {
		width := b[0].hi - b[0].lo
		for row := range b.cells() / width {
			first, stride := b[0].lo, shape[0]
			for axis := 1; axis < len(b); axis++ {
				side := b[axis].hi - b[axis].lo
				first += (b[axis].lo + row%side) * stride
				row, stride = row/side, stride*shape[axis]
			}
			visit(span{first, first + width})
		}
	}
}
