// Command sepopt solves linear programs that are too large to write down. Run
// "sepopt help" for its subcommands.
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/spf13/cobra"

	"github.com/sepopt/sepopt/internal/ask"
	"github.com/sepopt/sepopt/oracle"
	"github.com/sepopt/sepopt/polytope"
)

// The exit statuses.
const (
	exitAnswered = 0
	exitFailed   = 1
	exitBadInput = 2
	exitLimit    = 3
	// These are what shells report for a process that the signal has killed.
	exitKilled     = 130
	exitClosedPipe = 141
)

// errLimit ends a command that has reported what it knew when it was stopped.
var errLimit = errors.New("stopped at a limit")

// errClosedPipe ends a command whose standard output is no longer read.
var errClosedPipe = errors.New("standard output is closed")

func main() {
	os.Exit(run(watchMemory(interruptible()), os.Args[1:], os.Stdin, os.Stdout, os.Stderr))
}

// run runs one command line, and returns its exit status.
func run(ctx context.Context, args []string, stdin io.Reader, stdout, stderr io.Writer) int {
	root := newRoot()
	root.SetArgs(args)
	root.SetIn(stdin)
	root.SetOut(stdout)
	root.SetErr(stderr)
	parsed := false
	root.PersistentPreRun = func(*cobra.Command, []string) { parsed = true }

	command, err := root.ExecuteContextC(ctx)
	if err == nil {
		return exitAnswered
	}
	if err == errLimit { //nolint:errorlint // a wrapped one has more to say
		return exitLimit
	}
	if errors.Is(err, errClosedPipe) {
		return exitClosedPipe
	}
	fmt.Fprintf(stderr, "sepopt: %s\n", printableLines(ask.InWords(err).Error(), "    "))
	if ask.Stopped(ctx) == oracle.MemoryLimit {
		fmt.Fprintln(stderr, "sepopt: that was because memory ran short")
	}
	switch {
	case errors.Is(err, errLimit) || errors.Is(err, polytope.ErrLimit):
		return exitLimit
	case !parsed || errors.As(err, new(usageError)):
		fmt.Fprintf(stderr, "Run '%s --help' for usage.\n", command.CommandPath())
		return exitBadInput
	case errors.Is(err, oracle.ErrInput):
		return exitBadInput
	}
	return exitFailed
}

func newRoot() *cobra.Command {
	root := newGroup(
		"sepopt",
		"Solve linear programs that are too large to write down",
		newTSPCommand(),
		newFlowCommand(),
		newLPCommand(),
		newSmoothedCommand(),
		newVerifyCommand(),
		newVersionCommand(),
		newPolytopeCommand(),
		newComplexCommand(),
		newGenCommand(),
	)
	root.SilenceErrors = true
	root.SilenceUsage = true
	root.Version = version()
	return root
}

// newGroup returns a command that only holds others.
func newGroup(name, short string, members ...*cobra.Command) *cobra.Command {
	group := &cobra.Command{
		Use: name, Short: short, Args: cobra.NoArgs,
		RunE: func(c *cobra.Command, _ []string) error { return c.Help() },
	}
	group.AddCommand(members...)
	for _, member := range members {
		group.Example = join(group.Example, firstLine(member.Example))
	}
	return group
}

// usageError is a fault in the command line.
type usageError struct{ error }

func badUsage(format string, args ...any) error { return usageError{fmt.Errorf(format, args...)} }
