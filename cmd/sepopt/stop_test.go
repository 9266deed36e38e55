package main

import (
	"context"
	"io"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"syscall"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/sepopt/sepopt/oracle"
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

func TestOnlyASolveWithoutProgressIsGivenUp(t *testing.T) {
	for _, want := range []string{"stand-in", "result"} {
		reports := want == "result"
		ctx, cancel := context.WithCancel(t.Context())
		j := &job{ctx: ctx, options: &options{quiet: true}}
		got, err := awaitSolve(j, j.newProgress(), "stand-in", func(progress func(oracle.Summary)) (string, error) {
			if !reports {
				cancel()
				<-t.Context().Done()
			}
			progress(nothingKnown())
			cancel()
			time.Sleep(2 * grace)
			return "result", nil
		})
		require.NoError(t, err)
		require.Equal(t, want, got)
	}
}

func TestOnlyALaterInterruptEndsTheProcess(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		signals := make(chan os.Signal)
		var stopped, ended atomic.Bool
		go func() {
			awaitSecondInterrupt(signals, func() { stopped.Store(true) })
			ended.Store(true)
		}()
		signals <- os.Interrupt
		signals <- os.Interrupt // as timeout repeats it
		time.Sleep(time.Second)
		signals <- syscall.SIGTERM
		signals <- syscall.SIGHUP
		synctest.Wait()
		require.True(t, stopped.Load())
		require.False(t, ended.Load())
		signals <- os.Interrupt
		synctest.Wait()
		require.True(t, ended.Load())
	})
}

func TestWindowsHasItsOwnErrorForAClosedPipe(t *testing.T) {
	err := &os.PathError{Op: "write", Path: "stdout", Err: syscall.Errno(232)}
	require.True(t, isClosedPipe(err, "windows"))
	require.False(t, isClosedPipe(err, "linux"))
	require.False(t, isClosedPipe(nil, "windows"))
}
