package sweep_test

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"log"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sepopt/sepopt/polytope/sweep"
)

func ExampleZeroOne() {
	for dim := 2; dim <= 4; dim++ {
		family, err := sweep.ZeroOne(dim)
		if err != nil {
			log.Fatal(err)
		}
		state := sweep.NewState(family.ID, 1, 1)
		if err := sweep.Run(context.Background(), family, state, sweep.Settings{}); err != nil {
			log.Fatal(err)
		}
		fmt.Println(state.Polytopes, "polytopes,", state.Violations, "violations")
	}
	// Output:
	// 2 polytopes, 0 violations
	// 12 polytopes, 0 violations
	// 347 polytopes, 0 violations
}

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
			require.ErrorIs(t, sweep.Run(t.Context(), family, shards[k], sweep.Settings{Checkpoint: func(s *sweep.State) error {
				return errors.Join(json.NewEncoder(&file).Encode(s), killed)
			}}), killed)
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
