package mapping

import "math/rand/v2"

func strip(p Problem) ([]int32, error) {
	lps := make([]int32, 0, p.Entities)
	for node, share := range p.shares() {
		for i := range share {
			lps = append(lps, int32(node*p.LPsPerNode)+int32(int64(i)*int64(p.LPsPerNode)/int64(share)))
		}
	}
	return lps, nil
}

func roundRobin(p Problem) ([]int32, error) {
	lps, count := make([]int32, p.Entities), p.lps()
	for e := range lps {
		lps[e] = int32(e % count)
	}
	return lps, nil
}

func random(p Problem) ([]int32, error) {
	lps, count := make([]int32, p.Entities), int64(p.lps())
	for e := range lps {
		lps[e] = int32(int64(e) * count / int64(p.Entities))
	}
	newRand(p.Seed).Shuffle(len(lps), func(i, j int) { lps[i], lps[j] = lps[j], lps[i] })
	return lps, nil
}

func newRand(seed uint64) *rand.Rand {
	return rand.New(rand.NewPCG(seed, 0x6d6170))
}
