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
// degenerate one they are the rays of its tangent cone, by double description.

// remembered is how many dictionaries on its way a worker keeps, so that a vertex
// is mostly one pivot from one of them.
const remembered = 32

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
	stacks [][]task // by worker
	busy   int
	err    error
}

func (r *Rays) walk(ctx context.Context, start *exact.Dictionary, s Settings) error {
	w := &walk{cone: r.cone, settings: s, table: newTable(s.Symmetry.Generators), stacks: make([][]task, s.Workers)}
	w.change.L = &w.mutex
	_, _, w.err = w.table.addOrbit(ctx, tightSet(start), s.MaxRays)
	w.stacks[0] = []task{{0, -1, 0}}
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
		set := w.table.sets[t.vertex]
		w.busy++
		w.mutex.Unlock()
		err := cmp.Or(ctx.Err(), v.visit(ctx, t, set))
		w.mutex.Lock()
		w.busy--
		if w.err == nil && err == nil {
			err = w.record(ctx, worker, t, v)
		}
		w.err = cmp.Or(w.err, err)
		w.change.Broadcast()
	}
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
			w.stacks[worker] = append(w.stacks[worker], task{number, t.vertex, t.depth + 1})
		}
	}
	if missing := int(t.vertex) + 1 - len(w.lists); missing > 0 {
		w.lists = append(w.lists, make([][]int32, missing)...)
	}
	w.lists[t.vertex] = list
	w.settings.Progress(len(w.table.sets))
	return nil
}

// visitor is one worker's memory.
type visitor struct {
	cone     *Cone
	settings Settings
	marks    marker
	test     exact.RatioTest
	last     *exact.Dictionary
	path     [remembered]struct {
		vertex     int32
		dictionary *exact.Dictionary
	}
	// The sets of the neighbours, one after the other, and where each ends.
	neighbours []int32
	ends       []int
}

func (v *visitor) visit(ctx context.Context, t task, set []int32) error {
	d := v.reach(t, set)
	v.neighbours, v.ends = v.neighbours[:0], v.ends[:0]
	if len(set) < len(d.NonBasic) {
		for c := 1; c < len(d.NonBasic); c++ {
			if ctx.Err() != nil {
				return ctx.Err()
			}
			v.neighbours = append(append(v.neighbours, d.NonBasic[1:c]...), d.NonBasic[c+1:]...)
			v.follow(d, func(i int) exact.Int { return d.At(i, c) })
		}
		return nil
	}
	var degenerate []int
	for i, variable := range d.Basic {
		if v.marks.has(variable) {
			degenerate = append(degenerate, i)
		}
	}
	edges, variables, err := describeRows(ctx, d, degenerate, 1, v.settings)
	if err != nil {
		return err
	}
	for p, direction := range edges.rays {
		if ctx.Err() != nil {
			return ctx.Err()
		}
		v.neighbours = edges.tightVariables(v.neighbours, p, variables)
		v.follow(d, func(i int) exact.Int { return v.test.Dot(d.Row(i)[1:], direction) })
	}
	return nil
}

// reach returns a dictionary of the task's vertex.
func (v *visitor) reach(t task, set []int32) *exact.Dictionary {
	from, here := v.last, &v.path[t.depth%remembered]
	if parent := &v.path[(t.depth+remembered-1)%remembered]; parent.dictionary != nil && parent.vertex == t.parent {
		from = parent.dictionary
	}
	if here.dictionary == nil {
		here.dictionary = from.Clone()
	}
	v.marks.mark(set, v.cone.rows)
	v.last = v.marks.moveTo(here.dictionary, from)
	if v.last != here.dictionary {
		here.dictionary = v.last.Clone()
	}
	here.vertex = t.vertex
	return v.last
}

// follow completes the last neighbour's set with the rows that end its edge.
func (v *visitor) follow(d *exact.Dictionary, rate func(row int) exact.Int) {
	for _, i := range v.test.Blocking(d, rate) {
		v.neighbours = append(v.neighbours, d.Basic[i])
	}
	start := 0
	if len(v.ends) > 0 {
		start = v.ends[len(v.ends)-1]
	}
	slices.Sort(v.neighbours[start:])
	v.ends = append(v.ends, len(v.neighbours))
}
