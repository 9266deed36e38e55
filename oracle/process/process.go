package process

import (
	"bufio"
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"slices"
	"sync"
	"time"

	"github.com/sepopt/sepopt/oracle"
)

const (
	defaultTimeout = time.Minute
	// exitGrace is how long a child may take to exit by itself.
	exitGrace = 500 * time.Millisecond
)

// Settings tune a child process.
type Settings struct {
	// Timeout limits the wait for one answer; 0 means a minute.
	Timeout time.Duration
	// Stderr, if not nil, receives the child's standard error.
	Stderr io.Writer
}

// Oracle is an [oracle.Oracle] in a child process. Close it after use.
type Oracle struct {
	command *exec.Cmd
	timeout time.Duration
	stdin   io.WriteCloser
	stdout  *os.File
	answers *bufio.Reader
	stderr  tail
	exited  chan struct{}

	mutex    sync.Mutex // for what follows, and one question at a time
	greeting *greeting  // until it is sent
	id       int
	point    []float64 // of the last answer
	failure  error     // why the child is gone
}

// Start starts the program arguments[0] with the other arguments. No shell is
// involved.
func Start(arguments, variables []string, settings Settings) (*Oracle, error) {
	if len(arguments) == 0 {
		return nil, fmt.Errorf("%w: the oracle's command is empty", oracle.ErrInput)
	}
	o := &Oracle{
		command: exec.Command(arguments[0], arguments[1:]...), timeout: cmp.Or(settings.Timeout, defaultTimeout),
		exited: make(chan struct{}), greeting: &greeting{protocolVersion, append([]string{}, variables...)},
	}
	o.stderr.copy = settings.Stderr
	// Our own pipe, since Wait would close its own before a last answer is read.
	stdout, childOut, err := os.Pipe()
	if err != nil {
		return nil, err
	}
	o.stdout, o.answers = stdout, bufio.NewReaderSize(stdout, 1<<16)
	o.command.Stdout = childOut
	o.command.Stderr = &o.stderr
	o.command.WaitDelay = exitGrace
	isolate(o.command)
	if o.stdin, err = o.command.StdinPipe(); err == nil {
		err = o.command.Start()
	}
	if err = errors.Join(err, childOut.Close()); err != nil {
		return nil, fmt.Errorf("%w: starting the oracle: %w", oracle.ErrInput, errors.Join(err, stdout.Close()))
	}
	go func() {
		_ = o.command.Wait() // ProcessState has the outcome
		close(o.exited)
	}()
	return o, nil
}

// Separate asks the child. If that fails, or the context ends, the child is
// stopped, and all later calls fail too.
func (o *Oracle) Separate(ctx context.Context, x []float64) ([]oracle.Cut, error) {
	o.mutex.Lock()
	defer o.mutex.Unlock()
	if o.failure != nil {
		return nil, o.failure
	}
	o.id++
	var cuts []oracle.Cut
	done := make(chan error, 1)
	go func() {
		var err error
		cuts, err = o.exchange(x)
		done <- err
	}()

	var err error
	select {
	case err = <-done:
		if err == nil {
			return cuts, nil
		}
		o.stop(exitGrace)
		if errors.Is(err, io.EOF) {
			err = fmt.Errorf("ended without an answer (%v)", o.command.ProcessState)
		}
	case <-time.After(o.timeout):
		o.stop(0)
		<-done //nolint:errcheck // the exchange fails only because it was stopped
		err = fmt.Errorf("gave no answer in %v; does it flush its output?", o.timeout)
	case <-ctx.Done():
		o.stop(0)
		<-done //nolint:errcheck // the exchange fails only because it was stopped
		o.failure = ctx.Err()
		return nil, o.failure
	}
	o.failure = fmt.Errorf("%w: %s %w%s", oracle.ErrContract, o.command.Args[0], err, o.stderr.quoted())
	return nil, o.failure
}

// exchange returns io.EOF if the child has closed either pipe.
func (o *Oracle) exchange(x []float64) ([]oracle.Cut, error) {
	lines, err := json.Marshal(question{o.id, x})
	if err != nil {
		return nil, fmt.Errorf("cannot be asked: %w", err)
	}
	if o.greeting != nil {
		first, _ := json.Marshal(o.greeting) // strings always can be
		lines = append(append(first, '\n'), lines...)
		o.greeting = nil
	}
	// If the child has stopped reading, what it wrote before tells more.
	_, _ = o.stdin.Write(append(lines, '\n'))
	line, err := readAnswer(o.answers)
	if err != nil {
		return nil, err
	}
	var cuts []oracle.Cut
	cuts, o.point, err = parseAnswer(line, o.id)
	return cuts, err
}

// Repair returns the "point" of the child's last answer, if that had one.
func (o *Oracle) Repair(context.Context, []float64) ([]float64, error) {
	o.mutex.Lock()
	defer o.mutex.Unlock()
	return slices.Clone(o.point), nil
}

// Close ends the child's input, and kills it and its own children if it does not
// exit soon. The error is always nil.
func (o *Oracle) Close() error {
	o.mutex.Lock()
	defer o.mutex.Unlock()
	if o.failure == nil {
		o.stop(exitGrace)
		o.failure = errors.New("the oracle's process is closed")
	}
	return nil
}

// stop ignores errors, since they only tell that something is gone already.
func (o *Oracle) stop(grace time.Duration) {
	_ = o.stdin.Close()
	select {
	case <-o.exited:
	case <-time.After(grace):
	}
	kill(o.command.Process)
	<-o.exited
	_ = o.stdout.Close()
}

// tail keeps the end of what is written to it. It is read only once the child
// has exited.
type tail struct {
	copy io.Writer
	text []byte
}

func (t *tail) Write(p []byte) (int, error) {
	const kept = 2000
	t.text = append(t.text, p...)
	t.text = t.text[max(len(t.text)-kept, 0):]
	if t.copy != nil {
		_, _ = t.copy.Write(p) // the child must not suffer for our log
	}
	return len(p), nil
}

func (t *tail) quoted() string {
	if text := bytes.TrimSpace(t.text); len(text) > 0 {
		return "\nits last standard error:\n" + string(text)
	}
	return ""
}
