package bufpool_test

import (
	"testing"

	"github.com/tramsim/tram/internal/bufpool"
)

func TestGetFitsTheRequest(t *testing.T) {
	for range 2 { // the second round meets recycled buffers
		for _, n := range []int{0, 1, 64, 65, 128, 4097, 1 << 24, 1<<24 + 1} {
			b := bufpool.Get(n)
			if len(b.Bytes) != n || cap(b.Bytes) > max(64, 2*n) {
				t.Errorf("Get(%d) has length %d and capacity %d", n, len(b.Bytes), cap(b.Bytes))
			}
			b.Release()
		}
	}
}
