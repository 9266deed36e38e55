package textfile

import (
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
)

var plainText = strings.NewReplacer(
	"\r\r\n", "\n", "\r\n", "\n", "\r", "\n",
	"\ufeff", "", "\u200b", "", "\x1a", "", // byte-order mark, zero-width space, DOS end of file
	"\u00a0", " ", "\u202f", " ", // no-break spaces
	"\u2212", "-",
)

// decode converts UTF-16, with or without its mark, and Windows-1252 to UTF-8.
// These decoders replace what is malformed, and never fail.
func decode(data []byte) string {
	switch head := string(data[:min(len(data), 2)]); {
	case len(head) < 2:
	case head == "\xff\xfe", head[0] != 0 && head[1] == 0:
		data, _ = unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM).NewDecoder().Bytes(data)
	case head == "\xfe\xff", head[0] == 0 && head[1] != 0:
		data, _ = unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM).NewDecoder().Bytes(data)
	}
	if !utf8.Valid(data) {
		data = fromWindows1252(data)
	}
	for _, b := range data {
		if b == '\r' || b == 0x1a || b >= utf8.RuneSelf {
			return plainText.Replace(string(data))
		}
	}
	return string(data)
}

// fromWindows1252 decodes the bytes that are not UTF-8, so a stray one spoils no others.
func fromWindows1252(data []byte) []byte {
	text := make([]byte, 0, len(data)+len(data)/8)
	for len(data) > 0 {
		r, size := utf8.DecodeRune(data)
		if r == utf8.RuneError && size == 1 {
			r = charmap.Windows1252.DecodeByte(data[0])
		}
		text, data = utf8.AppendRune(text, r), data[size:]
	}
	return text
}
