package cli

import (
	"errors"

	"github.com/spf13/pflag"

	"github.com/tramsim/tram/internal/outfile"
	"github.com/tramsim/tram/internal/page"
)

// reportFile is the page that --report asks for, if it does.
type reportFile struct {
	path string
	file *outfile.File
}

func (p *reportFile) define(r *request, f *pflag.FlagSet) {
	f.StringVar(&p.path, ownName(r, "report"), "", "write a page with plots to this HTML `file`")
}

// open finds out, before anything runs, whether the file can be written.
func (p *reportFile) open() (err error) {
	if p.path == "-" {
		return errors.New("--report needs a file; standard output has the results")
	} else if p.path != "" {
		p.file, err = outfile.Create(p.path)
	}
	return err
}

func (p *reportFile) discard() {
	if p.file != nil {
		p.file.Discard()
	}
}

func (p *reportFile) write(content func() page.Page) error {
	if p.file == nil {
		return nil
	}
	html, _, err := content().Render()
	if err == nil {
		_, _ = p.file.Write(html) // Commit reports a failure
		err = p.file.Commit()
	}
	return failed(err)
}
