//go:build race

package specs_test

// Under the race detector the command is built with it too, and the long
// statistical runs, which gain nothing from it, are left to the plain suite.
var buildFlags = []string{"-race"}

const raceDetector = true
