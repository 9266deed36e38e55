package main

import (
	"context"
	"io"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/stretchr/testify/require"
)

func stoppedContext(t *testing.T) context.Context {
	t.Helper()
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	return ctx
}

func TestAStoppedCommandEndsWithStatus3(t *testing.T) {
	endless, _ := io.Pipe()
	t.Cleanup(func() { require.NoError(t, endless.Close()) })
	for _, line := range []string{
		"tsp -", "gen tsp 100000000", "tsp " + example("towns.tsp"), "flow " + example("links.csv") + " " + example("demands.csv"),
		"lp " + example("workshop.lp"), "polytope info " + example("cube.ine"), "polytope sweep zero-one", "smoothed",
	} {
		require.Equal(t, exitLimit, run(stoppedContext(t), strings.Fields(line), endless, io.Discard, io.Discard), line)
	}
}

func TestAStoppedStreamLeavesTheOldFile(t *testing.T) {
	folder := t.TempDir()
	path := filepath.Join(folder, "model.mps")
	require.NoError(t, os.WriteFile(path, []byte("old"), 0o600))
	err := (&job{ctx: stoppedContext(t)}).stream(path, func(w io.Writer) error {
		_, err := io.WriteString(w, strings.Repeat("new", 100_000))
		<-t.Context().Done()
		return err
	})
	require.ErrorIs(t, err, errLimit)
	require.Equal(t, "old", content(t, path))
	entries, err := os.ReadDir(folder)
	require.NoError(t, err)
	require.Len(t, entries, 1)
}

func TestAClosedPipeEndsACommandQuietly(t *testing.T) {
	source, sink := io.Pipe()
	require.NoError(t, source.CloseWithError(syscall.EPIPE))
	var stderr strings.Builder
	require.Equal(t, exitClosedPipe, run(t.Context(), []string{"gen", "tsp", "1000"}, nil, sink, &stderr))
	require.Empty(t, stderr.String())
}
