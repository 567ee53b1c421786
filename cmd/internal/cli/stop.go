package cli

import (
	"context"
	"errors"
	"io"
	"time"

	"github.com/spf13/cobra"
)

const stoppedMessage = "stopped before there was an answer"

// Stopped reports whether err only says that --timeout or Ctrl-C came first.
func Stopped(err error) bool {
	return errors.Is(err, context.Canceled) || errors.Is(err, context.DeadlineExceeded)
}

// A StoppedError says what was under way when the time ran out.
type StoppedError string

func (e StoppedError) Error() string { return string(e) }

func (StoppedError) Unwrap() error { return context.Canceled }

func stopText(err error) string {
	if e, ok := errors.AsType[StoppedError](err); ok {
		return string(e)
	}
	return stoppedMessage
}

// RegisterTimeout adds --timeout, which applyTimeout puts on the command's context.
func RegisterTimeout(cmd *cobra.Command, byDefault time.Duration) {
	cmd.Flags().Duration("timeout", byDefault, "stop after `TIME`, such as 30s, and report what is known; 0 means never")
}

func applyTimeout(cmd *cobra.Command) context.CancelFunc {
	timeout, err := cmd.Flags().GetDuration("timeout")
	if err != nil || timeout == 0 {
		return func() {}
	}
	ctx, cancel := context.WithTimeout(cmd.Context(), timeout)
	cmd.SetContext(ctx)
	return cancel
}

// FirstHalf gives a search half the time left, so that its witness can be replayed.
func FirstHalf(ctx context.Context) (context.Context, context.CancelFunc) {
	if deadline, ok := ctx.Deadline(); ok {
		return context.WithTimeout(ctx, time.Until(deadline)/2)
	}
	return context.WithCancel(ctx)
}

// Linger returns a context that ends a moment after ctx, for a step that is
// nearly always brief and has no partial result.
func Linger(ctx context.Context) (context.Context, context.CancelFunc) {
	later, cancel := context.WithCancel(context.WithoutCancel(ctx))
	release := context.AfterFunc(ctx, func() { time.AfterFunc(600*time.Millisecond, cancel) })
	return later, func() { release(); cancel() }
}

// Await abandons work that cannot be interrupted, such as opening or reading a
// pipe, once ctx ends.
func Await[T any](ctx context.Context, work func() (T, error)) (T, error) {
	var result, none T
	done := make(chan error, 1)
	go func() {
		var err error
		result, err = work()
		done <- err
	}()
	select {
	case err := <-done:
		if ctx.Err() == nil {
			return result, err
		}
	case <-ctx.Done():
	}
	return none, ctx.Err()
}

// Stoppable returns a reader that fails soon after ctx ends, even while r blocks.
func Stoppable(ctx context.Context, r io.Reader) io.ReadCloser {
	out, in := io.Pipe()
	ctx, cancel := Linger(ctx)
	context.AfterFunc(ctx, func() { in.CloseWithError(context.Canceled) })
	go func() {
		defer cancel()
		_, err := io.Copy(in, r)
		in.CloseWithError(err)
	}()
	return out
}
