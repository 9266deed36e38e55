package textfile

import (
	"errors"
	"fmt"
	"math"
	"math/big"
	"strconv"
	"strings"
)

const (
	// MaxDigits is the length of the longest number in an instance.
	MaxDigits = 10_000
	// MaxExponent is the largest decimal exponent of a number that is read exactly.
	MaxExponent = 10_000
	// MaxMagnitude is the largest size of a number that is read as a float. It
	// leaves room for products and squares.
	MaxMagnitude = 1e100
)

var (
	errNotNumber = errors.New("is not a number")
	errComma     = errors.New("is not a number: write a decimal point, and no thousands separator")
	errTooLong   = fmt.Errorf("is longer than the limit of %d digits", MaxDigits)
	errExponent  = fmt.Errorf("has an exponent beyond the limit of %d", MaxExponent)
	errTooLarge  = fmt.Errorf("is larger than the limit of %g", MaxMagnitude)
	errZeroBelow = errors.New("has the denominator 0")
)

// decimal checks that a word holds only what a decimal number may, within the
// limits, and returns it with Fortran's exponent letter D as an E.
func decimal(word string) (string, error) {
	if len(word) > MaxDigits {
		return "", errTooLong
	}
	for i := range len(word) {
		switch c := word[i]; {
		case c >= '0' && c <= '9', c == '.', c == '-', c == '+':
		case i > 0 && c|0x20 == 'e', i > 0 && c|0x20 == 'd':
			exponent, err := strconv.Atoi(word[i+1:])
			if errors.Is(err, strconv.ErrSyntax) {
				return "", errNotNumber
			}
			if exponent > MaxExponent || exponent < -MaxExponent {
				return "", errExponent
			}
			if c|0x20 == 'd' {
				word = word[:i] + "e" + word[i+1:]
			}
			return word, nil
		case c == ',':
			return "", errComma
		default:
			return "", errNotNumber
		}
	}
	return word, nil
}

// ParseFloat parses a finite decimal number. Its errors complete a sentence
// that begins with the word.
func ParseFloat(word string) (float64, error) {
	if x, plain := parsePlain(word); plain {
		return x, nil
	}
	word, err := decimal(word)
	if err != nil {
		return 0, err
	}
	x, err := strconv.ParseFloat(word, 64)
	if errors.Is(err, strconv.ErrSyntax) {
		return 0, errNotNumber
	}
	if math.Abs(x) > MaxMagnitude {
		return 0, errTooLarge
	}
	return x, nil
}

// ParseRat parses a decimal number or a fraction p/q, exactly.
func ParseRat(word string) (*big.Rat, error) {
	above, below, isFraction := strings.Cut(word, "/")
	above, err := decimal(above)
	if err != nil {
		return nil, err
	}
	x, ok := new(big.Rat).SetString(above)
	if !ok {
		return nil, errNotNumber
	}
	if !isFraction {
		return x, nil
	}
	if strings.Contains(below, "/") {
		return nil, errNotNumber
	}
	denominator, err := ParseRat(below)
	if err != nil {
		return nil, err
	}
	if denominator.Sign() == 0 {
		return nil, errZeroBelow
	}
	return x.Quo(x, denominator), nil
}

// IsNumeric reports whether a word begins as a number does.
func IsNumeric(word string) bool {
	return word != "" && strings.IndexByte("0123456789+-.", word[0]) >= 0
}

// parsePlain parses what most numbers are: a sign, a few digits and a point. The digits and the
// power of ten are then exact as floats, so their quotient is rounded correctly.
func parsePlain(word string) (x float64, plain bool) {
	const exactDigits = 15
	unsigned := strings.TrimPrefix(word, "-")
	if len(unsigned) > exactDigits {
		return 0, false
	}
	var digits int64
	point := -1
	for k := range len(unsigned) {
		switch c := unsigned[k]; {
		case c >= '0' && c <= '9':
			digits = 10*digits + int64(c-'0')
		case c == '.' && point < 0:
			point = k
		default:
			return 0, false
		}
	}
	x = float64(digits)
	if point >= 0 {
		x /= math.Pow10(len(unsigned) - 1 - point)
	}
	if len(unsigned) < len(word) {
		x = -x
	}
	return x, unsigned != "" && unsigned != "."
}
