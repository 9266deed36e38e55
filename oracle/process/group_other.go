//go:build !unix

package process

import (
	"os"
	"os/exec"
)

func isolate(*exec.Cmd) {}

func kill(child *os.Process) { _ = child.Kill() }
