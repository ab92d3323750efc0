//go:build !race

package specs_test

var buildFlags []string

const raceDetector = false
