package search

import (
	"os"
	"strconv"
)

func knob(name string, value int) int {
	if n, err := strconv.Atoi(os.Getenv(name)); err == nil {
		return n
	}
	return value
}

var (
	firstWeight    = int32(knob("FW", 16))
	weightStep     = int32(knob("WS", 1))
	warmth         = int64(knob("WARM", 1))
	movesPerBlock  = knob("MPB", 8)
	roundsToForget = knob("RTF", 32)
	joint          = knob("JOINT", 0)
)
var nodes int

var k1, k2, k3, k4 = knob("K1", 2), knob("K2", 1), knob("K3", 8), knob("K4", 32)
