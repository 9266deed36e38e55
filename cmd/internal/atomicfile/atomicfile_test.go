package atomicfile

import (
	"io"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sepopt/sepopt/internal/formats/textfile"
)

func TestAFailedWriteLeavesTheOldFile(t *testing.T) {
	for _, name := range []string{"result.json", "result.json.gz"} {
		folder := t.TempDir()
		path := filepath.Join(folder, name)
		require.NoError(t, Write(path, func(w io.Writer) error {
			_, err := io.WriteString(w, "old")
			return err
		}))
		err := Write(path, func(w io.Writer) error {
			_, _ = io.WriteString(w, strings.Repeat("new", 100_000))
			return syscall.ENOSPC
		})
		require.ErrorIs(t, err, syscall.ENOSPC)
		file, err := textfile.Open(path)
		require.NoError(t, err)
		require.Equal(t, "old", file.Text)
		entries, err := os.ReadDir(folder)
		require.NoError(t, err)
		require.Len(t, entries, 1)
	}
}

func TestAnAbandonedWriteLeavesNothing(t *testing.T) {
	folder := t.TempDir()
	require.Error(t, Write(filepath.Join(folder, "result.json"), func(io.Writer) error {
		Abandon()
		entries, err := os.ReadDir(folder)
		require.Empty(t, entries)
		return err
	}))
}
