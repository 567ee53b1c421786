package certificate

import (
	"fmt"
	"strings"
	"testing"
)

func TestNoStepIsCheckedBeyondTheLimitOfWork(t *testing.T) {
	defer func() {
		if caught := recover(); !strings.Contains(fmt.Sprint(caught), "more counting") {
			t.Errorf("got %v", caught)
		}
	}()
	(&checker{words: []string{"count"}, State: &State{Problem: &Problem{}, Work: MostWork + 1}}).cases()
}
