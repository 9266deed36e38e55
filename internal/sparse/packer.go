package sparse

// Packer turns index and value lists into entries without repeats or zeros.
// The zero value is ready for use.
type Packer struct {
	place   []int32 // by index: 1 + its place in entries, or 0
	entries []Entry
}

// Pack sums the values of equal indices, which are below n. If renumber is not
// nil it maps them first, and drops those that map to -1. The result is valid
// until the next call.
func (p *Packer) Pack(index []int, values []float64, n int, renumber []int32) []Entry {
	if len(p.place) < n {
		p.place = append(p.place, make([]int32, n-len(p.place))...)
	}
	p.entries = p.entries[:0]
	for k, j := range index {
		i := int32(j)
		if renumber != nil {
			i = renumber[j]
			if i < 0 {
				continue
			}
		}
		if p.place[i] == 0 {
			p.entries = append(p.entries, Entry{Index: i})
			p.place[i] = int32(len(p.entries))
		}
		p.entries[p.place[i]-1].Value += values[k]
	}
	kept := p.entries[:0]
	for _, e := range p.entries {
		p.place[e.Index] = 0
		if e.Value != 0 {
			kept = append(kept, e)
		}
	}
	return kept
}
