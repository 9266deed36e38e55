package textfile

import "slices"

// Append is append for a reader's long lists, whose size no header is trusted with.
// It doubles a full list, where append would copy it five times over on the way.
func Append[T any](list []T, item T) []T {
	if len(list) == cap(list) {
		list = slices.Grow(list, len(list)+1)
	}
	return append(list, item)
}
