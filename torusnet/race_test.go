//go:build race

package torusnet_test

const raceDetector = true
