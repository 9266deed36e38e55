package polytope

import (
	"encoding/json"
	"slices"
	"time"

	"github.com/sepopt/sepopt/internal/exact"
	"github.com/sepopt/sepopt/polytope/internal/orbits"
)

const (
	stateFormat, stateVersion = "sepopt-orbits", 1
	savingPeriod              = 2 * time.Second
)

// orbitState is the file from which a search for orbits resumes.
type orbitState struct {
	Format  string `json:"format"`
	Version int    `json:"version"`
	// Digest identifies the rows that are not redundant, in their order, and the group's order.
	Digest string       `json:"digest"`
	Orbits []savedOrbit `json:"orbits"`
}

// savedOrbit has the rows that one member of an orbit meets. It is done once its neighbours' orbits are listed.
type savedOrbit struct {
	Rows []int32 `json:"rows"`
	Done bool    `json:"done"`
}

func (e *essence) digest() string {
	d := exact.NewDigest(stateFormat)
	d.Ints(int(e.kind), e.width, len(e.linearity))
	d.Word(e.group.Order.String())
	for _, row := range slices.Concat(e.linearity, e.rows) {
		for _, x := range row {
			d.Word(x.String())
		}
	}
	return d.Sum()
}

func (e *essence) saveState(found []*orbits.Orbit, save func([]byte) error) error {
	if save == nil {
		return nil
	}
	state := orbitState{Format: stateFormat, Version: stateVersion, Digest: e.digest()}
	for _, o := range found {
		state.Orbits = append(state.Orbits, savedOrbit{o.Set, o.Done})
	}
	text, err := json.Marshal(state)
	if err != nil {
		return err
	}
	return save(append(text, '\n'))
}

func (e *essence) readState(text []byte) (known []orbits.Orbit, err error) {
	if text == nil {
		return nil, nil
	}
	var state orbitState
	switch err := json.Unmarshal(text, &state); {
	case err != nil || state.Format != stateFormat:
		return nil, badInput("the state is not that of a search for orbits")
	case state.Version != stateVersion:
		return nil, badInput("the state has version %d, but this release reads only %d", state.Version, stateVersion)
	case state.Digest != e.digest():
		return nil, badInput("the state is of another polyhedron, or another group")
	}
	for _, o := range state.Orbits {
		known = append(known, orbits.Orbit{Set: o.Rows, Done: o.Done})
	}
	return known, nil
}
