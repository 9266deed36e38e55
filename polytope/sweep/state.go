package sweep

import (
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"slices"

	"github.com/sepopt/sepopt/internal/formats/textfile"
	"github.com/sepopt/sepopt/oracle"
)

const (
	formatName    = "sepopt-sweep"
	formatVersion = 1
)

// State is what one shard of a sweep has found so far. As JSON it is a sweep file.
type State struct {
	Format  string `json:"format"`
	Version int    `json:"version"`
	Family  string `json:"family"`
	// Shard, from 1 to Shards, has the members whose index from 0 is Shard-1 modulo Shards.
	Shard  int `json:"shard"`
	Shards int `json:"shards"`
	// Next is the index below which all of the shard's members are counted.
	Next       int64         `json:"next"`
	Done       bool          `json:"done"`
	Polytopes  int64         `json:"polytopes"`
	Violations int           `json:"violations"`
	ByDiameter map[int]int64 `json:"by_diameter"`
	// Tightest are the few cases of least slack, and Counterexamples all violations.
	Tightest        []Case `json:"tightest"`
	Counterexamples []Case `json:"counterexamples"`
}

// Case is one member of a family, in full.
type Case struct {
	Index  int64  `json:"index"`
	Name   string `json:"name"`
	Dim    int    `json:"dim"`
	Facets int    `json:"facets"`
	// FacetsAtLeast tells that Facets, and so Slack, is a lower bound.
	FacetsAtLeast bool `json:"facets_at_least,omitempty"`
	Diameter      int  `json:"diameter"`
	// Slack is the Hirsch bound less the diameter.
	Slack int `json:"slack"`
	// Polyhedron is the member as a file of cdd.
	Polyhedron string `json:"polyhedron"`
}

// NewState returns the state before the first member of a shard.
func NewState(family string, shard, shards int) *State {
	return &State{
		Format: formatName, Version: formatVersion, Family: family, Shard: shard, Shards: shards,
		ByDiameter: map[int]int64{}, Tightest: []Case{}, Counterexamples: []Case{},
	}
}

// Read reads a sweep file, which may be gzipped.
func Read(r io.Reader) (*State, error) {
	file, err := textfile.Read(r)
	if err != nil {
		return nil, err
	}
	s := &State{}
	if err := json.Unmarshal([]byte(file.Text), s); err != nil {
		return nil, file.Errorf(0, "this is no sweep file, or it is cut off: %v", err)
	}
	if err := s.validate(); err != nil {
		return nil, fmt.Errorf("%s: %w", file.Name, err)
	}
	return s, nil
}

// Write writes the state as a sweep file.
func (s *State) Write(w io.Writer) error { return json.NewEncoder(w).Encode(s) }

func (s *State) validate() error {
	var total int64
	for _, count := range s.ByDiameter {
		total += count
	}
	switch {
	case s.Format != formatName:
		return fmt.Errorf("%w: this is no sweep file", oracle.ErrInput)
	case s.Version != formatVersion:
		return fmt.Errorf(
			"%w: the sweep file has version %d, and this program reads %d",
			oracle.ErrInput,
			s.Version,
			formatVersion,
		)
	case s.Shard < 1 || s.Shard > s.Shards:
		return fmt.Errorf("%w: there is no shard %d of %d", oracle.ErrInput, s.Shard, s.Shards)
	case s.ByDiameter == nil, total != s.Polytopes, s.Violations != len(s.Counterexamples),
		s.Polytopes != (s.Next+int64(s.Shards-s.Shard))/int64(s.Shards):
		return fmt.Errorf("%w: the sweep's counts do not add up", oracle.ErrInput)
	}
	return nil
}

// Merge joins the finished shards of one sweep into the state that a single shard
// would have. It refuses a shard that is missing, repeated, unfinished or foreign.
func Merge(shards ...*State) (*State, error) {
	if len(shards) == 0 {
		return nil, fmt.Errorf("%w: there are no shards", oracle.ErrInput)
	}
	first, seen := shards[0], map[int]bool{}
	whole := NewState(first.Family, 1, 1)
	for _, s := range shards {
		switch err := s.validate(); {
		case err != nil:
			return nil, err
		case s.Family != first.Family || s.Shards != first.Shards:
			return nil, fmt.Errorf("%w: shard %d/%d of %q is foreign to the %d shards of %q",
				oracle.ErrInput, s.Shard, s.Shards, s.Family, first.Shards, first.Family)
		case seen[s.Shard] || !s.Done:
			return nil, fmt.Errorf("%w: shard %d/%d is repeated or not finished", oracle.ErrInput, s.Shard, s.Shards)
		}
		seen[s.Shard] = true
		whole.Polytopes += s.Polytopes
		whole.Violations += s.Violations
		whole.Next = max(whole.Next, s.Next)
		for diameter, count := range s.ByDiameter {
			whole.ByDiameter[diameter] += count
		}
		whole.keepTightest(s.Tightest...)
		whole.Counterexamples = append(whole.Counterexamples, s.Counterexamples...)
	}
	for shard := 1; shard <= first.Shards; shard++ {
		if !seen[shard] {
			return nil, fmt.Errorf("%w: shard %d/%d is missing", oracle.ErrInput, shard, first.Shards)
		}
	}
	slices.SortFunc(whole.Counterexamples, func(a, b Case) int { return cmp.Compare(a.Index, b.Index) })
	whole.Done = true
	return whole, nil
}
