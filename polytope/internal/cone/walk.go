package cone

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"sync"

	"github.com/sepopt/sepopt/internal/exact"
)

// The walk visits one vertex of each orbit, and finds its neighbours by ratio
// tests. At a simple vertex the edges are the dictionary's columns. At a
// degenerate one they are the rays of its tangent cone, by double description. Where the integers
// are long, it goes on from a vertex in floats for as long as those are certain.

// remembered is how many dictionaries on its way a worker keeps, so that a vertex
// is mostly one pivot from one of them.
const remembered = 32

// roughDepth limits the pivots in floats from an exact dictionary.
const roughDepth = 24

// task is a vertex to visit, found from a parent at that depth.
type task struct{ vertex, parent, depth int32 }

// walk is what the workers share.
type walk struct {
	cone     *Cone
	settings Settings

	mutex  sync.Mutex
	change sync.Cond
	table  *table
	lists  [][]int32
	waits  []bool   // by vertex: it is in a stack, and no worker has taken it
	stacks [][]task // by worker
	busy   int
	err    error
}

func (r *Rays) walk(ctx context.Context, start *exact.Dictionary, s Settings) error {
	w := &walk{cone: r.cone, settings: s, table: newTable(s.Symmetry.Generators), stacks: make([][]task, s.Workers)}
	w.change.L = &w.mutex
	_, _, w.err = w.table.addOrbit(ctx, tightSet(start), s.MaxRays)
	w.push(0, task{0, -1, 0})
	var group sync.WaitGroup
	for worker := 1; worker < s.Workers; worker++ {
		group.Go(func() { w.work(ctx, worker, start) })
	}
	w.work(ctx, 0, start)
	group.Wait()
	if w.err != nil {
		return fmt.Errorf("%w; at least %d were found", w.err, len(w.table.sets))
	}
	r.adopt(w.table.sets, w.lists, w.table.images)
	return nil
}

// adopt numbers the rays in the order of their sets, which no race can change.
func (r *Rays) adopt(sets, lists, generators [][]int32) {
	order := make([]int32, len(sets))
	number := make([]int32, len(sets))
	for k := range order {
		order[k] = int32(k)
	}
	slices.SortFunc(order, func(a, b int32) int { return slices.Compare(sets[a], sets[b]) })
	for k, old := range order {
		number[old] = int32(k)
	}
	r.Sets = make([][]int32, len(sets))
	r.lists = make([][]int32, len(sets))
	for old, set := range sets {
		r.Sets[number[old]] = set
	}
	for old, list := range lists {
		for k, v := range list {
			list[k] = number[v]
		}
		r.lists[number[old]] = list
	}
	for _, generator := range generators {
		for old, image := range generator {
			order[number[old]] = number[image]
		}
		copy(generator, order)
	}
	r.generators = generators
}

func (w *walk) work(ctx context.Context, worker int, start *exact.Dictionary) {
	v := &visitor{cone: w.cone, settings: w.settings, last: start}
	v.settings.Progress = func(int) {}
	w.mutex.Lock()
	defer w.mutex.Unlock()
	for {
		t, ok := w.take(worker)
		if !ok {
			w.change.Broadcast()
			return
		}
		if !w.waits[t.vertex] {
			continue
		}
		set := w.table.sets[t.vertex]
		w.waits[t.vertex] = false
		w.busy++
		w.mutex.Unlock()
		isRough, err := v.visit(ctx, t, set)
		w.mutex.Lock()
		if w.err == nil && err == nil {
			err = w.record(ctx, worker, t, v)
		}
		if w.err == nil && err == nil && isRough {
			err = w.explore(ctx, worker, t.vertex, v, 0)
		}
		w.busy--
		w.err = cmp.Or(w.err, err)
		w.change.Broadcast()
	}
}

func (w *walk) push(worker int, t task) {
	w.waits = append(w.waits, make([]bool, int(t.vertex)+1-len(w.waits))...)
	w.waits[t.vertex] = true
	w.stacks[worker] = append(w.stacks[worker], t)
}

// explore visits in floats the waiting neighbours of a vertex, and theirs. It is called with the mutex held.
func (w *walk) explore(ctx context.Context, worker int, vertex int32, v *visitor, depth int) error {
	waits := func(vertex int32) bool { return int(vertex) < len(w.waits) && w.waits[vertex] }
	for k, neighbour := range w.lists[vertex] {
		if !waits(neighbour) || depth+1 == len(v.rough) || w.err != nil {
			continue
		}
		w.mutex.Unlock()
		v.rough[depth+1].pivotFrom(&v.rough[depth], k+1)
		certain := v.visitRoughly(&v.rough[depth+1])
		w.mutex.Lock()
		if !certain || !waits(neighbour) {
			continue
		}
		w.waits[neighbour] = false
		if err := cmp.Or(ctx.Err(), w.record(ctx, worker, task{vertex: neighbour}, v)); err != nil {
			return err
		}
		w.change.Signal()
		if err := w.explore(ctx, worker, neighbour, v, depth+1); err != nil {
			return err
		}
	}
	return nil
}

// take returns the worker's newest task, or another's oldest. It waits while
// there may yet be one.
func (w *walk) take(worker int) (task, bool) {
	for ; w.err == nil; w.change.Wait() {
		if own := w.stacks[worker]; len(own) > 0 {
			w.stacks[worker] = own[:len(own)-1]
			return own[len(own)-1], true
		}
		for other, stack := range w.stacks {
			if len(stack) > 0 {
				w.stacks[other] = stack[1:]
				return stack[0], true
			}
		}
		if w.busy == 0 {
			break
		}
	}
	return task{}, false
}

func (w *walk) record(ctx context.Context, worker int, t task, v *visitor) error {
	list, start := make([]int32, len(v.ends)), 0
	for k, end := range v.ends {
		number, added, err := w.table.addOrbit(ctx, v.neighbours[start:end], w.settings.MaxRays)
		if err != nil {
			return err
		}
		list[k], start = number, end
		if added {
			w.push(worker, task{number, t.vertex, t.depth + 1})
		}
	}
	if missing := int(t.vertex) + 1 - len(w.lists); missing > 0 {
		w.lists = append(w.lists, make([][]int32, missing)...)
	}
	w.lists[t.vertex] = list
	w.settings.Progress(len(w.table.sets))
	return nil
}
