package tsp

import (
	"context"
	"slices"

	"github.com/sepopt/sepopt/internal/maxflow"
	"github.com/sepopt/sepopt/oracle"
)

// Where cities stand in single file, every way out and back is equally long. An LP that lacks the cut at some gap, or
// the edges that skip a city, then has wild duals, and pricing chases those for hundreds of rounds. With all of them
// its duals are the gaps themselves. So it gets them from the start.
//
// In a wider strip few of the sweep's cuts bind, and the light ones are jagged. They are found by a maximum flow across
// each stretch between two of its sets, which is local.
const (
	// A set is in single file if at most fileWidth close edges cross it, and both its sides have fileLength times as many cities.
	fileWidth, fileLength = 12, 4
	// Fewer than leastFile such sets are no trouble.
	leastFile = 50
	// fileSteps is how many cities further on an edge may lead there.
	fileSteps = 3
	// Stretches have from shortestStretch to longestStretch cities, and at least stretchAspect times the cut's weight.
	shortestStretch, longestStretch, stretchAspect = 32, 512, 4
	// Both their sides have stripLength times as many cities as close edges cross there.
	stripLength = 20
	// With enoughStraight light cuts, a round does without jagged ones.
	enoughStraight = 50
	// mostSwept limits the cities of a round's sets, as those of a road of n cities number n²/4.
	mostSwept = 100_000_000
	// A set that more than mostSweptTerms edges cross is not across a road. Where the support falls apart, such sets
	// are light by the thousand.
	mostSweptTerms = 200
	// A strip shows by a light set that has a city in stripShare, at least leastStrip, and stripLength for each term of its cut.
	stripShare, leastStrip = 50, 200
)

// prepareSingleFile adds the edges that cities in single file need, and notes their cuts.
func (m *model) prepareSingleFile() {
	if !m.mayHaveSingleFile() {
		return
	}
	s := m.newSweep()
	if sets := s.inSingleFile(); len(sets) >= leastFile {
		m.sweep, m.singleFile = s, sets
		m.hold(s.appendSteps(m.edges, sets))
	}
}

// mayHaveSingleFile tells from a sample whether many cities are in line with their three nearest. That spares most instances the sweep.
func (m *model) mayHaveSingleFile() bool {
	const stride, nearest, leastShare, straightness = 8, 3, 0.1, 0.95
	var inLine int
	var neighbours []incidence
	for city := int32(0); int(city) < m.cities; city += stride {
		neighbours = m.appendLightestFirst(neighbours[:0], city)
		straight := len(neighbours) >= nearest
		for k := 0; k < nearest && straight; k++ {
			a, b := neighbours[k].other, neighbours[(k+1)%nearest].other
			sides := [3]float64{m.source.weight(city, a), m.source.weight(city, b), m.source.weight(a, b)}
			slices.Sort(sides[:])
			straight = sides[2] >= straightness*(sides[0]+sides[1])
		}
		if straight {
			inLine += stride
		}
	}
	return inLine >= max(leastFile, int(leastShare*float64(m.cities)))
}

// inSingleFile returns those sets, and the narrow ones that lead on from there to the ends of the roads.
func (s *sweep) inSingleFile() (sets []int32) {
	isRoad := make([]bool, len(s.order)+1) // by the place where its sets end
	for set, width := range s.widths {
		if width <= fileWidth && s.smallerSize(int32(set)) >= fileLength*fileWidth {
			isRoad[s.end[set]] = true
		}
	}
	for set, width := range s.widths {
		if width <= fileWidth && isRoad[s.end[set]] && s.smallerSize(int32(set)) > 1 {
			sets = append(sets, int32(set))
		}
	}
	return sets
}

// startingCuts returns those of the sets in single file.
func (m *model) startingCuts() (cuts []oracle.Cut) {
	for _, set := range m.sweep.spell(m.singleFile) {
		cuts = append(cuts, m.writers[0].write(m, set))
	}
	return cuts
}

// spell returns the smaller sides of as many of the sets as mostSwept allows.
func (s *sweep) spell(sets []int32) (sides [][]int32) {
	room := mostSwept
	for _, set := range sets {
		if room -= s.smallerSize(set); room >= 0 {
			sides = append(sides, s.smallerSide(set))
		}
	}
	return sides
}

// appendSteps appends the edges from the cities that have made those sets to the next few.
func (s *sweep) appendSteps(edges []edge, sets []int32) []edge {
	for _, set := range sets {
		next := s.parent[set]
		for step := 0; step < fileSteps && next >= 0; step++ {
			edges = append(edges, edge{s.order[set], s.order[next]})
			next = s.parent[next]
		}
	}
	return edges
}

// showsRoad tells from a round's subtour cuts whether a sweep is worth its time.
func (m *model) showsRoad(light []oracle.Cut) bool {
	if m.isFork {
		return false
	}
	return slices.ContainsFunc(light, func(cut oracle.Cut) bool {
		size := len(cut.Tag.(*subset).cities)
		isLarge := size >= max(m.cities/stripShare, leastStrip)
		return m.singleFile != nil || isLarge && size >= stripLength*len(cut.Index)
	})
}

// sweptSets returns sets in which x is light.
func (m *model) sweptSets(ctx context.Context, x []float64, threshold float64) ([][]int32, error) {
	if m.sweep == nil {
		m.sweep = m.newSweep()
	}
	var straight []int32
	weights := m.sweep.weigh(m.weighted(x))
	for set, weight := range weights {
		if weight < threshold && m.sweep.smallerSize(int32(set)) > 1 && m.sweep.terms[set] <= mostSweptTerms {
			straight = append(straight, int32(set))
		}
	}
	sets := m.sweep.spell(straight)
	if len(sets) >= enoughStraight {
		return sets, nil
	}
	m.sweeps++
	j := jaggedSearch{model: m, x: x, weights: weights, threshold: threshold}
	for length := int32(shortestStretch); length <= longestStretch; length *= 4 {
		jagged, err := j.search(ctx, length, m.sweeps*m.sweeps%length)
		if err != nil {
			return nil, err
		}
		sets = append(sets, jagged...)
	}
	return sets, nil
}

// jaggedSearch finds the lightest cut between a set of the sweep and a larger one that ends at the same place.
type jaggedSearch struct {
	*model
	x, weights []float64 // by variable, and by set
	threshold  float64
	stretch    []maxflow.Edge
	flows      maxflow.Network
}

// search returns the light sets in stretches of that length. The offset varies where they begin.
func (j *jaggedSearch) search(ctx context.Context, length, offset int32) (sets [][]int32, err error) {
	s := j.sweep
	for inner := int32(len(s.order)) - 1 - offset; inner > 0 && err == nil; {
		outer := inner
		for inner-outer < length && s.parent[outer] > 0 && s.end[s.parent[outer]] == s.end[inner] {
			outer = s.parent[outer]
		}
		inStrip := float64(s.smallerSize(inner)) >= stripLength*s.widths[inner]
		if inStrip && 2*(inner-outer) >= length && stretchAspect*j.weights[inner] < float64(length) {
			var set []int32
			if set, err = j.lightestBetween(ctx, outer, inner); set != nil {
				sets = append(sets, set)
			}
		}
		inner = min(outer, inner-1)
	}
	return sets, err
}

// lightestBetween returns the smaller side of that cut, or nil if it is not light. The inner set is the
// flow's source, and what is outside the outer one its sink.
func (j *jaggedSearch) lightestBetween(ctx context.Context, outer, inner int32) ([]int32, error) {
	s := j.sweep
	source, sink, end := int(inner-outer), int(inner-outer)+1, s.end[inner]
	direct := j.weights[inner] // from the source to the sink
	j.stretch = j.stretch[:0]
	for place := outer; place < inner; place++ {
		for _, i := range j.incident.At(s.order[place]) {
			other := s.place[i.other]
			e := maxflow.Edge{From: int(place - outer), To: int(other - outer), Weight: j.x[i.variable]}
			switch {
			case e.Weight <= supportTolerance, other >= outer && other < place:
				continue
			case other < outer || other >= end:
				e.To = sink
			case other >= inner:
				e.To = source
				direct -= e.Weight
			}
			j.stretch = append(j.stretch, e)
		}
	}
	enough := j.threshold - direct
	if enough <= 0 {
		return nil, nil
	}
	j.flows.Negligible = supportTolerance
	maxflow.Load(&j.flows, sink+1, j.stretch, true)
	if flow, err := j.flows.MaxFlow(ctx, int32(source), int32(sink), enough); flow >= enough || err != nil {
		return nil, err
	}
	set := slices.Clone(s.order[inner:end])
	for _, node := range j.flows.Side(0)[1:] {
		set = append(set, s.order[outer+node])
	}
	if 2*len(set) > j.cities {
		set = j.complement(set)
	}
	return set, nil
}
