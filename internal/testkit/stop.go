package testkit

import (
	"context"
	"sync/atomic"
)

// StopAfter returns a context that is cancelled when its Err has been called that many times. So a
// test can stop a solve at any of the moments at which that looks.
func StopAfter(parent context.Context, looks int) context.Context {
	ctx, cancel := context.WithCancel(parent)
	s := &stopper{Context: ctx, cancel: cancel}
	s.left.Store(int64(looks))
	return s
}

type stopper struct {
	context.Context
	cancel context.CancelFunc
	left   atomic.Int64
}

func (s *stopper) Err() error {
	if s.left.Add(-1) < 0 {
		s.cancel()
	}
	return s.Context.Err()
}
