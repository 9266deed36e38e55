//go:build unix

package process

import (
	"os"
	"os/exec"
	"syscall"
)

// isolate gives the child a process group, so that kill reaches its children too.
func isolate(command *exec.Cmd) { command.SysProcAttr = &syscall.SysProcAttr{Setpgid: true} }

func kill(child *os.Process) {
	_ = syscall.Kill(-child.Pid, syscall.SIGKILL)
	_ = child.Kill() // should it have left the group
}
