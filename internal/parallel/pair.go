package parallel

import (
	"runtime"
	"sync/atomic"
)

// patientSpins is how often a goroutine looks for its turn before it gives up its core: for some 100 microseconds.
const patientSpins = 1 << 18

// The states of a Pair's second half.
const (
	done int32 = iota
	offered
	taken
)

// Pair runs the two halves of tasks that take only microseconds, which is less than waking a goroutine does. So its
// helper spins between them. It ends by itself when they stop coming, and the caller does not wait for one that is
// late. The zero value is ready for one goroutine's use.
type Pair struct {
	half  func(k int)
	state atomic.Int32
	awake atomic.Bool
}

// Do calls half(0) and half(1), at once if a core is free.
func (p *Pair) Do(half func(k int)) {
	p.half = half
	p.state.Store(offered)
	if !p.awake.Load() {
		p.awake.Store(true)
		go p.help()
	}
	half(0)
	if p.state.CompareAndSwap(offered, done) {
		half(1)
		return
	}
	for spins := 0; p.state.Load() != done; spins++ {
		if spins > patientSpins {
			runtime.Gosched()
		}
	}
}

func (p *Pair) help() {
	for spins := 0; spins < patientSpins; spins++ {
		if p.state.Load() == offered && p.state.CompareAndSwap(offered, taken) {
			p.half(1)
			p.state.Store(done)
			spins = 0
		}
	}
	p.awake.Store(false)
}
