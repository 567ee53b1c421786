package forecast_test

import (
	"context"
	"fmt"
	"os"

	"github.com/quorate/quorate/quorum/leader/forecast"
	"github.com/quorate/quorate/quorum/load"
)

func Example() {
	s, err := load.Files(load.Options{}, "../../../examples/qualities.cfg")
	if err != nil {
		panic(err)
	}
	header, _ := os.ReadFile("../../../examples/ledger.json")
	previous, err := forecast.ParsePrevious(string(header))
	if err != nil {
		panic(err)
	}
	f, _ := forecast.New(s, forecast.Options{Previous: previous})
	view, _ := f.View(context.Background())
	slot, _ := view.Slotter(1, 0).Slot(context.Background(), 1001)
	fmt.Println(slot.Rule, s.Network.LabelOf(slot.Steps[0].Added[0]))
	// Output: quality cedar-3
}
