package sweep_test

import (
	"bytes"
	"encoding/json"
	"errors"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sepopt/sepopt/oracle"
	"github.com/sepopt/sepopt/polytope/sweep"
)

func TestKilledShardsMergeToTheWhole(t *testing.T) {
	family, err := sweep.Random(4, 9, 2, 1200, 7)
	require.NoError(t, err)
	whole := sweep.NewState(family.ID, 1, 1)
	require.NoError(t, sweep.Run(t.Context(), family, whole, sweep.Settings{}))

	killed := errors.New("killed")
	shards := []*sweep.State{sweep.NewState(family.ID, 1, 2), sweep.NewState(family.ID, 2, 2)}
	for k := range shards {
		for !shards[k].Done {
			var file bytes.Buffer
			require.ErrorIs(
				t,
				sweep.Run(t.Context(), family, shards[k], sweep.Settings{Checkpoint: func(s *sweep.State) error {
					return errors.Join(json.NewEncoder(&file).Encode(s), killed)
				}}),
				killed,
			)
			shards[k], err = sweep.Read(&file)
			require.NoError(t, err)
		}
	}
	merged, err := sweep.Merge(shards...)
	require.NoError(t, err)
	require.Equal(t, whole, merged)

	for want, other := range map[string][]*sweep.State{
		"2/2 is missing": nil, "repeated": {shards[0]}, "not finished": {sweep.NewState(family.ID, 2, 2)}, "foreign": {whole},
	} {
		_, err := sweep.Merge(append(other, shards[0])...)
		require.ErrorContains(t, err, want)
	}
}

// A file that is accepted can be merged or resumed, and is written back as it was.
func FuzzRead(f *testing.F) {
	family, err := sweep.ZeroOne(3)
	require.NoError(f, err)
	for _, shards := range []int{1, 2} {
		state := sweep.NewState(family.ID, 1, shards)
		for range 2 {
			var text strings.Builder
			require.NoError(f, state.Write(&text))
			f.Add(text.String())
			require.NoError(f, sweep.Run(f.Context(), family, state, sweep.Settings{}))
		}
	}
	f.Fuzz(func(t *testing.T, file string) {
		state, err := sweep.Read(strings.NewReader(file))
		if err != nil {
			require.ErrorIs(t, err, oracle.ErrInput)
			return
		}
		if _, err = sweep.Merge(state); err != nil {
			require.ErrorIs(t, err, oracle.ErrInput)
		}
		if err = sweep.Run(t.Context(), family, state, sweep.Settings{Threads: 1}); err != nil {
			require.ErrorIs(t, err, oracle.ErrInput)
			return
		}
		var text strings.Builder
		require.NoError(t, state.Write(&text))
		again, err := sweep.Read(strings.NewReader(text.String()))
		require.NoError(t, err)
		require.Equal(t, state, again)
	})
}
