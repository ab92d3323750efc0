package cmb

import (
	"fmt"

	"github.com/tramsim/tram/sync/internal/calendar"
	"github.com/tramsim/tram/sync/internal/core"
)

// maxAllToAll bounds the memory of the clocks, one for each pair of LPs, at about 2 GiB.
const maxAllToAll = 2048

// checkClocks refuses a plan in which the loop would keep too many clocks.
func checkClocks(plan *core.Plan) error {
	if plan.Everywhere == calendar.Never || len(plan.Parent) <= maxAllToAll {
		return nil
	}
	occupied, lps := make([]bool, len(plan.Parent)), 0
	for _, lp := range plan.Placement {
		if !occupied[lp] {
			occupied[lp] = true
			lps++
		}
	}
	if lps > maxAllToAll {
		return fmt.Errorf("%s keeps a clock for each pair of LPs of an all-to-all model, so it takes %d LPs at most, not %d; use fewer, or sped or timewarp",
			plan.Kernel, maxAllToAll, lps)
	}
	return nil
}
