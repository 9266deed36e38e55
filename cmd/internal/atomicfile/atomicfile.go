// Package atomicfile writes files that appear whole or not at all.
package atomicfile

import (
	"bufio"
	"compress/gzip"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"sync"
)

// unfinished holds the temporary files of the writes under way, by name.
var unfinished sync.Map

// Abandon removes the temporary files of all writes under way, which then fail. It
// is for a process that is about to exit.
func Abandon() {
	for _, value := range unfinished.Range {
		if file, ok := value.(*os.File); ok {
			_, _ = file.Close(), os.Remove(file.Name()) // there is no one left to tell
		}
	}
}

// Write gives the file at path the content that write produces, gzipped if the
// name ends in ".gz". If anything fails, an older file stays as it was. A device
// or a pipe is written to directly.
func Write(path string, write func(io.Writer) error) error {
	if err := replace(path, write); err != nil {
		if pathError, ok := errors.AsType[*fs.PathError](err); ok {
			err = pathError.Err // it names the temporary file
		}
		return fmt.Errorf("writing %s: %w", path, err)
	}
	return nil
}

func replace(path string, write func(io.Writer) error) error {
	zipped := strings.HasSuffix(strings.ToLower(path), ".gz")
	old, err := os.Stat(path)
	exists := err == nil
	if exists && !old.Mode().IsRegular() {
		file, err := os.OpenFile(path, os.O_WRONLY, 0)
		if err != nil {
			return err
		}
		return errors.Join(fill(file, zipped, write), file.Close())
	}
	if target, err := filepath.EvalSymlinks(path); err == nil {
		path = target
	}
	temporary := filepath.Join(filepath.Dir(path), ".sepopt-"+rand.Text())
	file, err := os.OpenFile(temporary, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return err
	}
	unfinished.Store(temporary, file)
	defer unfinished.Delete(temporary)
	if err = fill(file, zipped, write); err == nil {
		err = file.Sync()
	}
	if err = errors.Join(err, file.Close()); err == nil && exists {
		err = os.Chmod(temporary, old.Mode().Perm())
	}
	if err == nil {
		err = os.Rename(temporary, path)
	}
	if err != nil {
		return errors.Join(err, os.Remove(temporary))
	}
	return nil
}

func fill(file io.Writer, zipped bool, write func(io.Writer) error) error {
	if zipped {
		zipper := gzip.NewWriter(file)
		return errors.Join(fill(zipper, false, write), zipper.Close())
	}
	buffered := bufio.NewWriterSize(file, 1<<16)
	if err := write(buffered); err != nil {
		return err
	}
	return buffered.Flush()
}
