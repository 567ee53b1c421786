package scp

import "testing"

func TestWhatMessagesConveyAboutX(t *testing.T) {
	type meaning struct {
		votesPrepare, acceptsPrepare               int64
		votesCommit, acceptsCommit, confirmsCommit span
	}
	for text, want := range map[string]meaning{
		"prepare 5x":              {5, none, span{}, span{}, span{}},
		"prepare 5x p=4x h=3 c=2": {5, 4, span{2, 3}, span{}, span{}},
		"prepare 5y p=4x h=3 c=2": {4, 4, span{}, span{}, span{}},
		"prepare 5y p=4y a=2":     {2, 2, span{}, span{}, span{}},
		"prepare 5w p=4w a=2":     {1, 1, span{}, span{}, span{}},
		"commit 5x p=4 h=3 c=2":   {infinity, 4, span{2, infinity}, span{2, 3}, span{}},
		"commit 5x p=1 h=3 c=2":   {infinity, 3, span{2, infinity}, span{2, 3}, span{}},
		"commit 5y p=4 h=3 c=2":   {none, none, span{}, span{}, span{}},
		"externalize 2x h=3":      {infinity, infinity, span{2, infinity}, span{2, infinity}, span{2, 3}},
		"externalize 2y h=3":      {none, none, span{}, span{}, span{}},
	} {
		p := parse(text)
		got := meaning{p.votesOrAcceptsPrepare("x"), p.acceptsPrepare("x"), p.votesOrAcceptsCommit("x"), p.acceptsCommit("x"), p.confirmsCommit("x")}
		if got != want {
			t.Errorf("%s: got %+v, want %+v", text, got, want)
		}
	}
}
