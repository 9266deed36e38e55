package sepopt_test

import (
	"fmt"
	"go/importer"
	"go/token"
	"go/types"
	"io"
	"os"
	"os/exec"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sepopt/sepopt/internal/testkit"
)

// describe lists an exported object, with a type's fields and methods.
func describe(object types.Object) (lines []string) {
	short := (*types.Package).Name
	named, isType := object.Type().(*types.Named)
	if _, declares := object.(*types.TypeName); !declares || !isType {
		line := types.ObjectString(object, short)
		if constant, ok := object.(*types.Const); ok {
			line += " = " + constant.Val().String()
		}
		return []string{line}
	}
	name := types.TypeString(named, short)
	if fields, ok := named.Underlying().(*types.Struct); ok {
		lines = append(lines, "type "+name+" struct")
		for k := range fields.NumFields() {
			if f := fields.Field(k); f.Exported() {
				lines = append(
					lines,
					strings.TrimSpace(
						fmt.Sprint(
							"field ",
							name,
							".",
							f.Name(),
							" ",
							types.TypeString(f.Type(), short),
							" ",
							fields.Tag(k),
						),
					),
				)
			}
		}
	} else {
		lines = append(lines, types.ObjectString(object, short))
	}
	for method := range named.Methods() {
		if method.Exported() {
			lines = append(lines, types.ObjectString(method, short))
		}
	}
	return lines
}

func TestTheAPIIsKept(t *testing.T) {
	out, err := exec.CommandContext(t.Context(), "go", "list", "-export", "-f", "{{.Name}} {{.ImportPath}} {{.Export}}", "./...").
		Output()
	require.NoError(t, err)
	var lines []string
	for line := range strings.Lines(string(out)) {
		fields := strings.SplitN(strings.TrimSpace(line), " ", 3)
		if fields[0] == "main" || strings.Contains(fields[1], "/internal/") {
			continue
		}
		p, err := importer.ForCompiler(token.NewFileSet(), "gc", func(string) (io.ReadCloser, error) { return os.Open(fields[2]) }).
			Import(fields[1])
		require.NoError(t, err)
		for _, name := range p.Scope().Names() {
			if token.IsExported(name) {
				lines = append(lines, describe(p.Scope().Lookup(name))...)
			}
		}
	}
	testkit.Promised(t, "testdata/api.txt", lines)
}
