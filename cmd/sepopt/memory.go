package main

import (
	"context"
	"math"
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
	"time"

	"github.com/sepopt/sepopt/internal/ask"
	"github.com/sepopt/sepopt/internal/estimate"
)

// The command collects garbage rarely while the heap is small. After that it collects sooner than Go would, since most
// of the heap is arrays without pointers, which cost the collector little and the machine much. A huge heap also gets a
// memory limit just above the most that it has needed, which makes the runtime give free pages back at once.
const (
	// memoryPeriod is how often the heap is looked at.
	memoryPeriod = 20 * time.Millisecond
	// From hugeHeap on, the process may take hugeHeadroom times what it has needed.
	hugeHeap, hugeHeadroom = 2 << 30, 1.05
	// The collector tries to leave collectShare of the memory that the process may use, but no more than collectRoom.
	collectShare, collectRoom = 0.25, 5 << 28
	// It has failed once less is left than stopShare and stopRoom.
	stopShare, stopRoom = 0.15, 1 << 30
)

// collectorPercent returns GOGC for the largest heap so far.
func collectorPercent(heap float64) int {
	switch {
	case heap < 64<<20:
		return 800
	case heap < 256<<20:
		return 100
	case heap < 1<<30:
		return 40
	}
	return 10
}

// softLimit returns GOMEMLIMIT for the most memory needed so far, and for what the process may use.
func softLimit(needed, allowed float64) int64 {
	return int64(min(max(hugeHeap, hugeHeadroom*needed), allowed-min(collectShare*allowed, collectRoom)))
}

func nearsLimit(heap, allowed float64) bool { return allowed-heap <= min(stopShare*allowed, stopRoom) }

// watchMemory paces the collector, unless the environment does. It returns a context that ends when the process nears
// the memory that it may use, so that it can report what it knows before the runtime or the system ends it.
func watchMemory(ctx context.Context) context.Context {
	p := pacer{setsPercent: os.Getenv("GOGC") == "", setsLimit: os.Getenv("GOMEMLIMIT") == ""}
	p.setPercent(0)
	ctx, cancel := context.WithCancelCause(ctx)
	go func() {
		time.Sleep(memoryPeriod) // most commands are done by then
		allowed := float64(math.MaxInt64 / 2)
		if runtime.GOOS == "linux" { // elsewhere it is only a guess
			allowed = readMemory().heap + estimate.FreeMemory()
		}
		for ; ; time.Sleep(memoryPeriod) {
			now := readMemory()
			p.setPercent(now.heap)
			p.setLimit(now.needed, allowed)
			if nearsLimit(now.heap, allowed) {
				cancel(ask.ErrMemory)
			}
		}
	}()
	return ctx
}

// pacer changes the collector's settings only when it must, as that stops the world.
type pacer struct {
	setsPercent, setsLimit bool
	percent                int
	limit                  int64
}

func (p *pacer) setPercent(heap float64) {
	percent := collectorPercent(heap)
	if p.setsPercent && (p.percent == 0 || percent < p.percent) {
		p.percent = percent
		debug.SetGCPercent(percent)
	}
}

func (p *pacer) setLimit(needed, allowed float64) {
	if !p.setsPercent { // the user has asked for another pace
		needed = allowed
	}
	if limit := softLimit(needed, allowed); p.setsLimit && limit > p.limit {
		p.limit = limit
		debug.SetMemoryLimit(limit)
	}
}

// memoryUse is in bytes.
type memoryUse struct {
	// heap has all objects, garbage too.
	heap float64
	// needed has those that the last collection found live, and all that the runtime holds beside objects and free pages.
	needed float64
}

func readMemory() memoryUse {
	samples := []metrics.Sample{
		{Name: "/memory/classes/total:bytes"},
		{Name: "/memory/classes/heap/released:bytes"},
		{Name: "/memory/classes/heap/free:bytes"},
		{Name: "/memory/classes/heap/objects:bytes"},
		{Name: "/gc/heap/live:bytes"},
	}
	metrics.Read(samples)
	bytes := func(k int) float64 { return float64(samples[k].Value.Uint64()) }
	total, released, free, heap, live := bytes(0), bytes(1), bytes(2), bytes(3), bytes(4)
	return memoryUse{heap: heap, needed: total - released - free - heap + live}
}
