package orbits

import (
	"context"
	"math"
	"math/big"
	"slices"

	"github.com/sepopt/sepopt/internal/exact"
	"github.com/sepopt/sepopt/polytope/internal/group"
)

// The known rays span a cone. At a ray that is done, it looks just as the face does. So if a ray is missing, that
// cone has a facet which touches no ray that is done: a facet of the cone of the open rays alone, which has all
// others strictly on its side. With fewer open rays than a facet needs there is none, which is Balinski's criterion.
// With a few more, the facets of their cone are listed, as another search, and each is tried on the rays that are done.

// samples is the number of random images of a facet that are tried.
const samples = 3000

// isComplete reports whether the open orbits can lead to no new one. It may fail to see that.
func (w *walk) isComplete(ctx context.Context, open []*Orbit) (bool, error) {
	if len(open) == len(w.orbits) {
		return false, nil
	}
	count, easiest := new(big.Int), math.MaxInt
	for _, o := range open {
		count.Add(count, o.Size)
		easiest = min(easiest, len(o.Set))
	}
	if count.Cmp(big.NewInt(int64(w.rank-1))) < 0 {
		return true, nil
	}
	if count.Cmp(big.NewInt(int64(easiest))) > 0 || easiest < 2*w.rank { // going on is less work
		return false, nil
	}
	dual, rays, err := w.openCone(ctx, open)
	if dual == nil || err != nil {
		return err == nil && len(exact.Independent(rays)) < w.rank-1, err
	}
	facets, err := dual.Rays(ctx, nil, nil)
	if err != nil {
		return false, err
	}
	return w.touchDoneRays(ctx, dual, facets)
}

// openCone returns the open rays and, if they span the space, the search for the facets of their cone.
func (w *walk) openCone(ctx context.Context, open []*Orbit) (*Search, []exact.Vector, error) {
	var sets [][]int32
	for _, o := range open {
		images, _ := group.SetOrbit(len(w.rows), w.group.Generators, o.Set)
		sets = append(sets, images...)
	}
	rays, err := w.raysOf(ctx, sets)
	if err != nil || len(exact.Independent(rays)) < w.rank {
		return nil, rays, err
	}
	places := map[string]int32{}
	for k, set := range sets {
		places[group.Key(set)] = int32(k)
	}
	// The group moves the open rays and the inequalities together, so that it has the same order.
	var generators []group.Permutation
	for _, p := range w.group.Generators {
		var both group.Permutation
		for _, set := range sets {
			both = append(both, places[group.Key(group.Image(p, set))])
		}
		for _, image := range p {
			both = append(both, int32(len(sets))+image)
		}
		generators = append(generators, both)
	}
	dual := &Search{most: w.search.most, mostDescribed: w.search.mostDescribed, idle: w.search.idle}
	rows := append(slices.Clone(rays), make([]exact.Vector, len(w.rows))...)
	dual.whole, err = dual.newFace(ctx, rows, group.Identity(len(rays)), generators, w.group.Order)
	return dual, rays, err
}

func (f *face) raysOf(ctx context.Context, sets [][]int32) ([]exact.Vector, error) {
	rays := make([]exact.Vector, len(sets))
	return rays, f.search.each(ctx, len(sets), func(k int) error {
		c, err := f.newCorner(ctx, sets[k])
		if err == nil {
			rays[k] = c.ray
		}
		return err
	})
}

// touchDoneRays reports whether each orbit of facets has one that some ray which is done meets or violates.
func (w *walk) touchDoneRays(ctx context.Context, dual *Search, facets []*Orbit) (bool, error) {
	var sets [][]int32
	for _, o := range w.orbits {
		if o.Done {
			sets = append(sets, o.Set)
		}
	}
	done, err := w.raysOf(ctx, sets)
	if err != nil {
		return false, err
	}
	var arithmetic exact.Arithmetic
	sampler, locator := dual.whole.group.NewSampler(), dual.whole.cone.NewLocator()
	for _, facet := range facets {
		touches := false
		for sample := 0; sample < samples && !touches && ctx.Err() == nil; sample++ {
			normal := locator.Ray(group.Image(sampler.Next(), facet.Set))
			touches = slices.ContainsFunc(
				done,
				func(ray exact.Vector) bool { return arithmetic.Dot(normal, ray).Sign() <= 0 },
			)
		}
		if !touches {
			return false, ctx.Err()
		}
	}
	return true, nil
}
