// Package memo lets the questions of one audit share their answers. Trial edits and
// mixtures often come to the very same problem once it is prepared.
package memo

import (
	"context"
	"sync"
)

type contextKey struct{}

// With returns a context under which [Do] remembers. One that does already is returned as it is.
func With(ctx context.Context) context.Context {
	if ctx.Value(contextKey{}) != nil {
		return ctx
	}
	return context.WithValue(ctx, contextKey{}, new(sync.Map))
}

type entry[T any] struct {
	once   sync.Once
	answer T
	final  bool
}

// Do returns the answer of solve, which must depend on nothing but the key. It is
// shared, and so must not be changed. An answer that is not final is not shared.
func Do[K comparable, T any](ctx context.Context, key func() K, solve func() (answer T, final bool)) T {
	known, ok := ctx.Value(contextKey{}).(*sync.Map)
	if ok {
		stored, _ := known.LoadOrStore(key(), new(entry[T]))
		e, first := stored.(*entry[T]), false
		e.once.Do(func() {
			e.answer, e.final = solve()
			first = true
		})
		if first || e.final {
			return e.answer
		}
	}
	answer, _ := solve()
	return answer
}
