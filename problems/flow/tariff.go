package flow

import "math"

// tariff gives an arc's length by its load: plain + max(0, offset + slope·load).
type tariff struct{ plain, offset, slope float64 }

func (t *tariff) price(load float64) float64 { return t.offset + t.slope*load }

// length and slopeAt avoid a branch, which would be mispredicted.
func (t *tariff) length(load float64) float64 {
	price := t.price(load)
	return t.plain + (price+math.Abs(price))/2
}

func (t *tariff) slopeAt(load float64) float64 {
	var priced uint64
	if t.price(load) > 0 {
		priced = math.MaxUint64
	}
	return math.Float64frombits(math.Float64bits(t.slope) & priced)
}

// updateTariffs must follow a change in the multipliers, the slopes or what counts as full.
func (r *routing) updateTariffs() {
	for a, slope := range r.slopes {
		t := tariff{plain: r.plain[a]}
		if slope > 0 {
			t.offset, t.slope = r.multipliers[a]-slope*r.full*r.room[a], slope
		}
		r.tariffs[a] = t
		r.lengths[a] = t.length(r.loads[a])
	}
}

// shift adds to the load of the arcs, and updates their lengths.
func (r *routing) shift(arcs []int32, volume float64) {
	loads, lengths, tariffs := r.loads, r.lengths, r.tariffs
	for _, a := range arcs {
		loads[a] += volume
		lengths[a] = tariffs[a].length(loads[a])
	}
}
