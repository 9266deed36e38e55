package main

import (
	"context"
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
	"time"

	"github.com/sepopt/sepopt/internal/ask"
	"github.com/sepopt/sepopt/internal/estimate"
)

// memoryPeriod is how often the heap is looked at.
const memoryPeriod = 20 * time.Millisecond

// paceCollector collects rarely while the heap is small. After that it collects sooner than Go
// would, since most of the heap is arrays without pointers, which cost the collector little and the machine much.
func paceCollector() {
	const firstPercent = 800
	steps := []struct {
		heap    float64
		percent int
	}{{64 << 20, 100}, {256 << 20, 40}, {1 << 30, 10}, {2 << 30, 3}}
	debug.SetGCPercent(firstPercent)
	go func() {
		for _, step := range steps {
			for memoryInUse() < step.heap {
				time.Sleep(memoryPeriod)
			}
			debug.SetGCPercent(step.percent)
		}
	}()
}

// watchMemory returns a context that ends when the process nears the memory that it may use, so
// that it can report what it knows before the runtime or the system ends it.
func watchMemory(ctx context.Context) context.Context {
	// The collector tries to stay below collectAt of the limit; at stopAt it has failed.
	const collectAt, stopAt = 0.75, 0.85
	if runtime.GOOS != "linux" { // where the limit is only a guess
		return ctx
	}
	ctx, cancel := context.WithCancelCause(ctx)
	go func() {
		time.Sleep(memoryPeriod) // most commands are done by then
		limit := memoryInUse() + estimate.FreeMemory()
		if os.Getenv("GOMEMLIMIT") == "" {
			debug.SetMemoryLimit(int64(collectAt * limit))
		}
		for memoryInUse() < stopAt*limit {
			time.Sleep(memoryPeriod)
		}
		cancel(ask.ErrMemory)
	}()
	return ctx
}

func memoryInUse() float64 {
	samples := []metrics.Sample{{Name: "/memory/classes/heap/objects:bytes"}}
	metrics.Read(samples)
	return float64(samples[0].Value.Uint64())
}
