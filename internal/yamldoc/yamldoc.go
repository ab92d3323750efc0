// Package yamldoc parses a user's YAML file, with errors in plain words.
package yamldoc

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v3"
)

// Parse returns the one document of a file that holds one thing of some kind, or
// nil if there is none. An error comes with its line, or 0 if that is not known.
func Parse(text []byte, kind string) (root *yaml.Node, line int, err error) {
	for decoder := yaml.NewDecoder(bytes.NewReader(text)); ; {
		var doc yaml.Node
		switch err := decoder.Decode(&doc); {
		case errors.Is(err, io.EOF):
			return root, 0, nil
		case err != nil:
			line, err = explain(err)
			return nil, line, err
		case len(doc.Content) == 0 || doc.Content[0].Tag == "!!null" && doc.Content[0].Value == "":
		case root != nil:
			return nil, doc.Line, fmt.Errorf("a second YAML document; a file holds one %s", kind)
		default:
			root = doc.Content[0]
		}
	}
}

func explain(syntax error) (line int, _ error) {
	cause := strings.Join(strings.Fields(strings.TrimPrefix(syntax.Error(), "yaml: ")), " ")
	if strings.Contains(cause, "cannot start any token") {
		cause += " (indent with spaces, not tabs, and quote names that start with a symbol)"
	}
	where, rest, _ := strings.Cut(cause, ": ")
	if n, err := strconv.Atoi(strings.TrimPrefix(where, "line ")); err == nil {
		line, cause = n, rest
	}
	return line, fmt.Errorf("not valid YAML: %s", cause)
}
