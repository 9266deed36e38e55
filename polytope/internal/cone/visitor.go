package cone

import (
	"cmp"
	"context"
	"slices"

	"github.com/sepopt/sepopt/internal/exact"
)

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
	rough [roughDepth]roughDictionary // along the way from the last exact one
	// The sets of the neighbours, one after the other, and where each ends.
	neighbours []int32
	ends       []int
}

// visit lists a vertex's neighbours, and reports whether it did so by the first rough dictionary.
func (v *visitor) visit(ctx context.Context, t task, set []int32) (isRough bool, err error) {
	const longBits = 30
	d := v.reach(t, set)
	if _, bits := d.Denominator.Float(); bits > longBits && len(set) < len(d.NonBasic) {
		v.rough[0].load(d)
		if v.visitRoughly(&v.rough[0]) {
			return true, ctx.Err()
		}
	}
	return false, cmp.Or(v.visitExactly(ctx, d, set), ctx.Err())
}

// visitRoughly lists the neighbours, if the dictionary leaves no doubt about them.
func (v *visitor) visitRoughly(d *roughDictionary) bool {
	if !d.findEdges() {
		return false
	}
	v.neighbours, v.ends = v.neighbours[:0], v.ends[:0]
	set := slices.Sorted(slices.Values(d.nonBasic[1:]))
	for c := 1; c < len(d.nonBasic); c++ {
		leaving, entering := d.nonBasic[c], d.basic[d.blocking[c]]
		for _, i := range set {
			if entering >= 0 && entering < i {
				v.neighbours, entering = append(v.neighbours, entering), -1
			}
			if i != leaving {
				v.neighbours = append(v.neighbours, i)
			}
		}
		if entering >= 0 {
			v.neighbours = append(v.neighbours, entering)
		}
		v.ends = append(v.ends, len(v.neighbours))
	}
	return true
}

func (v *visitor) visitExactly(ctx context.Context, d *exact.Dictionary, set []int32) error {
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
