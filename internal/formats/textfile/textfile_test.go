package textfile

import (
	"bytes"
	"compress/gzip"
	"io"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
	"golang.org/x/text/encoding/unicode"

	"github.com/sepopt/sepopt/oracle"
)

func zip(t *testing.T, text string) string {
	t.Helper()
	var packed bytes.Buffer
	w := gzip.NewWriter(&packed)
	_, err := io.WriteString(w, text)
	require.NoError(t, err)
	require.NoError(t, w.Close())
	return packed.String()
}

func TestEveryEncodingGivesTheSameText(t *testing.T) {
	const want = "Zürich 1\nb 2"
	variants := []string{
		want,
		"\ufeff" + want,
		"Zürich 1\r\nb 2",
		"Zürich\u00a01\rb 2\x1a",
		"Z\xfcrich 1\nb 2",
		zip(t, want),
	}
	for _, order := range []unicode.Endianness{unicode.LittleEndian, unicode.BigEndian} {
		for _, mark := range []unicode.BOMPolicy{unicode.UseBOM, unicode.IgnoreBOM} {
			wide, err := unicode.UTF16(order, mark).NewEncoder().String(want)
			require.NoError(t, err)
			variants = append(variants, wide)
		}
	}
	for _, variant := range variants {
		file, err := Read(strings.NewReader(variant))
		require.NoError(t, err)
		require.Equal(t, want, file.Text)
	}
}

func TestAStrayByteSpoilsNoOtherLetter(t *testing.T) {
	file, err := Read(strings.NewReader("Zürich, Gen\xe8ve"))
	require.NoError(t, err)
	require.Equal(t, "Zürich, Genève", file.Text)
}

func TestUnreadableInputIsRefused(t *testing.T) {
	whole := zip(t, strings.Repeat("some text\n", 1000))
	for input, want := range map[string]string{
		whole[:len(whole)/2]: "cut off",
		"PK\x03\x04\x14\x00": "save it as CSV",
		"ab\nc\x00d":         "input:2: this is not a text file",
		zip(t, strings.Repeat("1", 2*freeExpansion)): "expands more than",
	} {
		_, err := Read(strings.NewReader(input))
		require.ErrorIs(t, err, oracle.ErrInput)
		require.ErrorContains(t, err, want)
	}
}

func TestAFileBeyondTheLimitIsRefusedUnread(t *testing.T) {
	path := filepath.Join(t.TempDir(), "huge")
	require.NoError(t, os.WriteFile(path, nil, 0o600))
	require.NoError(t, os.Truncate(path, MaxBytes+1))
	_, err := Open(path)
	require.ErrorContains(t, err, "larger than the limit")
}

// A file may grow or shrink while it is read, and a compressed one is longer than its size.
func TestAllIsReadWhateverSizeWasExpected(t *testing.T) {
	for _, size := range []int64{0, 1, 1 << 20, 1<<20 + 1, 16 << 20, 16<<20 + 1} {
		want := make([]byte, size)
		for k := range want {
			want[k] = byte(1 + k%251)
		}
		for _, expected := range []int64{0, size / 2, size, 2 * size} {
			packed := &countingReader{reader: bytes.NewReader(want)}
			got, err := readLimited(packed, packed, expected)
			require.NoError(t, err)
			require.True(t, bytes.Equal(want, got), "%d bytes, with %d expected", size, expected)
		}
	}
}

func TestNumbers(t *testing.T) {
	for word, want := range map[string]string{"0.1": "1/10", "-2e3": "-2000", "1.5D-1": "3/20", "+.5": "1/2", "007": "7", "010.": "10"} {
		exact, err := ParseRat(word)
		require.NoError(t, err)
		require.Equal(t, want, exact.RatString())
		x, err := ParseFloat(word)
		require.NoError(t, err)
		nearest, _ := exact.Float64()
		require.InDelta(t, nearest, x, 0)
	}
	for _, word := range []string{"", "NaN", "inf", "0x10", "1_000", "1,5", "1e", "e1", "1e1000000000", "1/0", "1/2/3", "--1", "."} {
		_, err := ParseRat(word)
		require.Error(t, err, word)
		_, err = ParseFloat(word)
		require.Error(t, err, word)
	}
}

func TestPlainNumbersAreRoundedAsStrconvDoes(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for range 100_000 {
		digits := strconv.FormatUint(random.Uint64()>>random.IntN(64), 10)
		point := random.IntN(len(digits) + 1)
		word := "-"[:random.IntN(2)] + digits[:point] + "."[:random.IntN(2)] + digits[point:]
		want, err := strconv.ParseFloat(word, 64)
		require.NoError(t, err)
		got, err := ParseFloat(word)
		require.NoError(t, err)
		require.Equal(t, math.Float64bits(want), math.Float64bits(got), word)
	}
	for _, word := range []string{"", "-", ".", "-.", "1.2.3", "--1", "1-"} {
		_, err := ParseFloat(word)
		require.Error(t, err, word)
	}
}
