package cli

import (
	"errors"
	"fmt"
	"slices"
)

// An Addition is something of the user's own that [Main] offers beside what is built in.
type Addition interface {
	addTo(*catalog) error
}

// catalog is all that a command line can name.
type catalog struct {
	models  []Model // the user's first
	own     int     // how many those are
	network networkAdditions
}

func newCatalog(additions []Addition) (*catalog, error) {
	c := new(catalog)
	for _, a := range additions {
		if a == nil {
			return nil, errors.New("cli.Main was given nil")
		}
		if err := a.addTo(c); err != nil {
			return nil, err
		}
	}
	c.own = len(c.models)
	// A user's name wins, so that a model which is built in later breaks no program.
	for _, m := range []Model{torusModel(c.network), networkModel(c.network), pholdModel, queuesModel, isingModel} {
		if _, err := findModel(c.models, m.Name); err != nil {
			c.models = append(c.models, m)
		}
	}
	return c, nil
}

func findModel(models []Model, name string) (Model, error) {
	i := slices.IndexFunc(models, func(m Model) bool { return m.Name == name })
	if i < 0 {
		return Model{}, fmt.Errorf("this executable has no model %q", name)
	}
	return models[i], nil
}
