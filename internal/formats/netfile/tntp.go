package netfile

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/sepopt/sepopt/internal/formats/textfile"
)

// totalSlack is how far, relatively, the trips may be from their stated total,
// which published files round.
const totalSlack = 1e-4

// scanTNTP calls metadata for each "<KEY> value" line, and data for each other
// line without its comment.
func scanTNTP(s *textfile.Scanner, metadata func(key, value string), data func(line string)) {
	for s.Next() {
		line, _, _ := strings.Cut(s.Line(), "~")
		if key, value, closed := strings.Cut(line, ">"); closed && line[0] == '<' {
			metadata(strings.ToUpper(strings.Join(strings.Fields(key[1:]), " ")), strings.TrimSpace(value))
		} else if text := strings.TrimSpace(line); text != "" {
			data(text)
		}
	}
}

func (n *Network) readTNTP(s, trips *textfile.Scanner) error {
	links, firstThrough, ended := -1, 1, false
	var lines []int32 // of the links, whose ends are numbers as written until all are known
	scanTNTP(s, func(key, value string) {
		switch key {
		case "NUMBER OF NODES":
			if n.Nodes != nil {
				s.Fail("<NUMBER OF NODES> appears twice")
			}
			n.numberNodes(s, value)
		case "NUMBER OF LINKS":
			links = s.Count(value, "the number of links")
		case "FIRST THRU NODE":
			firstThrough = s.Count(value, "the first thru node")
		}
	}, func(line string) {
		row, rest, closed := strings.Cut(line, ";")
		w := s.Split(row)
		switch {
		case n.Nodes == nil || links < 0:
			s.Fail("<NUMBER OF NODES> and <NUMBER OF LINKS> must come before the links")
		case len(w) < 5, rest != "", ended && !closed:
			s.Fail(`want "FROM TO CAPACITY LENGTH TIME ... ;", but the line is cut off or malformed`)
		default:
			n.Arcs = textfile.Append(n.Arcs, Arc{
				From: nodeNumber(s, w[0]), To: nodeNumber(s, w[1]),
				Capacity: arcCapacity(s, w[2]), Cost: s.Float(w[4], "the free-flow time"),
			})
			lines = append(lines, int32(s.Number()))
		}
		ended = closed
	})
	if links < 0 {
		s.Fail("the file has no <NUMBER OF LINKS>; the network comes first, then the trips")
	}
	checkCount(s, len(n.Arcs), links, "links")
	if s.Err() != nil {
		return s.Err()
	}
	numbers := n.numberTNTPNodes(s, lines)
	for v, number := range numbers {
		n.Nodes[v].NoThrough = number < firstThrough
	}
	if s.Err() != nil {
		return s.Err()
	}
	return n.readTrips(trips, numbers)
}

func nodeNumber(s *textfile.Scanner, word string) int {
	return s.Int(word, "unknown node: the number", 0, math.MaxInt)
}

// numberTNTPNodes turns the links' ends into nodes, and returns the rising number of each node.
// If those are not 1 to the number of nodes, they are the ones that the links use.
func (n *Network) numberTNTPNodes(s *textfile.Scanner, lines []int32) []int {
	count := len(n.Nodes)
	stray := slices.IndexFunc(n.Arcs, func(a Arc) bool { return min(a.From, a.To) < 1 || max(a.From, a.To) > count })
	var numbers []int
	if stray < 0 {
		for v := range count {
			numbers = append(numbers, v+1)
		}
	} else {
		for _, a := range n.Arcs {
			numbers = append(numbers, a.From, a.To)
		}
		slices.Sort(numbers)
		numbers = slices.Compact(numbers)
		if len(numbers) > count {
			s.FailAt(
				int(lines[stray]),
				"unknown node: the links use %d nodes, but <NUMBER OF NODES> says %d",
				len(numbers),
				count,
			)
			return nil
		}
		n.Nodes = n.Nodes[:len(numbers)]
		for v, number := range numbers {
			n.Nodes[v].Name = strconv.Itoa(number)
		}
	}
	for k := range n.Arcs {
		a := &n.Arcs[k]
		a.From, _ = slices.BinarySearch(numbers, a.From)
		a.To, _ = slices.BinarySearch(numbers, a.To)
	}
	return numbers
}

func (n *Network) readTrips(s *textfile.Scanner, numbers []int) error {
	node := func(number int) int {
		v, known := slices.BinarySearch(numbers, number)
		if !known {
			s.Fail("unknown node %d: the network does not have it", number)
		}
		return v
	}
	origin, stated, total := -1, math.NaN(), 0.0
	scanTNTP(s, func(key, value string) {
		if key == "TOTAL OD FLOW" {
			stated = s.Float(value, "the total flow")
		}
	}, func(line string) {
		if w := s.Split(line); len(w) > 0 && strings.EqualFold(w[0], "origin") {
			if hasWords(s, w, "Origin NODE") {
				origin = nodeNumber(s, w[1])
			}
			return
		}
		if origin < 0 || !strings.HasSuffix(line, ";") {
			s.Fail(`want "Origin NODE", or after it "NODE : TRIPS ;", but the line is cut off or malformed`)
		}
		for entry := range strings.SplitSeq(strings.TrimSuffix(line, ";"), ";") {
			to, trips, _ := strings.Cut(entry, ":")
			destination := nodeNumber(s, strings.TrimSpace(to))
			volume := amount(s, strings.TrimSpace(trips), "the demand")
			total += volume
			if volume > 0 && origin != destination {
				n.Demands = textfile.Append(
					n.Demands,
					Demand{From: node(origin), To: node(destination), Amount: volume},
				)
			}
		}
	})
	if origin < 0 {
		s.Fail("the file has no trips")
	}
	if math.Abs(total-stated) > totalSlack*stated+0.5 {
		s.Fail("the trips sum to %.10g, but <TOTAL OD FLOW> says %.10g; is the file cut off?", total, stated)
	}
	return s.Err()
}
