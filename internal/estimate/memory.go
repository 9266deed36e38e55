package estimate

import (
	"fmt"
	"math"
	"os"
	"path"
	"runtime/metrics"
	"slices"
	"strconv"
	"strings"

	"github.com/sepopt/sepopt/oracle"
)

// slightMemory is an amount that is not worth asking the system about.
const slightMemory = 64 << 20

// Memory returns an error that wraps [oracle.ErrInput] and gives the estimate, if the
// process could not get that many more bytes.
func Memory(bytes float64, what string) error {
	if bytes < slightMemory {
		return nil
	}
	if free := FreeMemory(); bytes > free {
		return tooLarge(
			fmt.Sprintf("%s needs about %.3g GB of memory, but only %.3g GB can be had", what, bytes/1e9, free/1e9),
		)
	}
	return nil
}

type tooLarge string

func (e tooLarge) Error() string { return string(e) }
func (e tooLarge) Unwrap() error { return oracle.ErrInput }

// FreeMemory returns how many more bytes the process may use: the least that the machine, the
// control group and the limits of ulimit leave. Where the system does not tell, it is unknownMemory.
func FreeMemory() float64 {
	const (
		kilobyte      = 1024
		unknownMemory = 16e9
		// reserve is for the runtime, which takes address space in large pieces.
		reserve = 192 << 20
	)
	machine := kilobyte * figure("/proc/meminfo", "MemAvailable:")
	if math.IsNaN(machine) {
		return unknownMemory
	}
	samples := []metrics.Sample{
		{Name: "/memory/classes/heap/free:bytes"},
		{Name: "/memory/classes/heap/released:bytes"},
	}
	metrics.Read(samples)
	idle := float64(samples[0].Value.Uint64())
	mapped := float64(samples[1].Value.Uint64()) // counts as address space, but is not resident
	resident := kilobyte * figure("/proc/self/status", "VmRSS:")

	addressSpace := figure("/proc/self/limits", "Max address space") - kilobyte*figure("/proc/self/status", "VmSize:")
	data := figure("/proc/self/limits", "Max data size") - kilobyte*figure("/proc/self/status", "VmData:")
	rooms := []float64{
		addressSpace + mapped - reserve,
		data + mapped - reserve,
		groupLimit("/proc/self/cgroup", "/sys/fs/cgroup") - resident,
	}
	least := machine
	for _, room := range rooms {
		if room < least { // never if it is unknown
			least = room
		}
	}
	return max(least+idle, 0)
}

// groupLimit returns the least memory limit of the process's control groups and of those above them, or
// +Inf. Each line of the membership file is "number:controllers:group", with no controllers in version 2.
func groupLimit(membership, mount string) float64 {
	least := math.Inf(1)
	text, _ := os.ReadFile(membership) // a missing file sets no limit
	for line := range strings.Lines(string(text)) {
		_, rest, _ := strings.Cut(strings.TrimSpace(line), ":")
		controllers, group, _ := strings.Cut(rest, ":")
		file := "memory.max"
		if slices.Contains(strings.Split(controllers, ","), "memory") {
			file = "memory.limit_in_bytes"
		} else if controllers != "" {
			continue
		}
		// In a container the group's own folder may be mounted as the root.
		for group = path.Clean("/" + group); ; group = path.Dir(group) {
			if limit := figure(path.Join(mount, controllers, group, file), ""); limit < least {
				least = limit
			}
			if group == "/" {
				break
			}
		}
	}
	return least
}

// after returns the word that follows a label at the start of a line in a file, or "".
func after(file, label string) string {
	text, _ := os.ReadFile(file) // a missing file sets no limit
	for line := range strings.Lines(string(text)) {
		rest, found := strings.CutPrefix(line, label)
		if words := strings.Fields(rest); found && len(words) > 0 {
			return words[0]
		}
	}
	return ""
}

// figure is after for a number. It returns NaN for "unlimited", and the like.
func figure(file, label string) float64 {
	x, err := strconv.ParseFloat(after(file, label), 64)
	if err != nil {
		return math.NaN()
	}
	return x
}
