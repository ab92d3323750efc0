package cli

import (
	"bytes"
	"fmt"
	"io"
	"os"

	"github.com/tramsim/tram/internal/outfile"
)

// spare refuses an output that is one of the inputs.
func spare(output string, inputs []string) error {
	if out, err := os.Stat(output); err == nil && out.Mode().IsRegular() {
		for _, input := range inputs {
			if in, err := os.Stat(input); err == nil && os.SameFile(in, out) {
				return fmt.Errorf("the output %s would overwrite the input %s", output, input)
			}
		}
	}
	return nil
}

// writeOutput makes a whole file, unless it is one of the inputs. An error of
// write's own blames the input.
func writeOutput(path string, inputs []string, write func(io.Writer) error) error {
	if err := spare(path, inputs); err != nil {
		return err
	}
	f, err := outfile.Create(path)
	if err != nil {
		return err
	}
	defer f.Discard()
	var content bytes.Buffer
	if err := write(&content); err != nil {
		return err
	}
	if _, err := content.WriteTo(f); err != nil {
		return failed(err)
	}
	return failed(f.Commit())
}
