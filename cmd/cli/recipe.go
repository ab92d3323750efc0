package cli

import (
	"fmt"
	"slices"

	"github.com/spf13/pflag"
	"github.com/vmihailenco/msgpack/v5"

	"github.com/tramsim/tram"
)

// recipe is what a worker process builds the model from.
type recipe struct {
	Model  string
	Flags  map[string][]string // those that were given; a list flag has several values
	Inputs map[string][]byte
}

func (r *request) recipe() ([]byte, error) {
	given := map[string][]string{}
	r.flags.VisitAll(func(f *pflag.Flag) {
		if list, ok := f.Value.(pflag.SliceValue); ok && f.Changed {
			given[f.Name] = list.GetSlice()
		} else if f.Changed {
			given[f.Name] = []string{f.Value.String()}
		}
	})
	return msgpack.Marshal(recipe{r.model.Name, given, r.inputs})
}

func rebuild(models []Model, packed []byte) (*tram.Simulation, error) {
	var from recipe
	if err := msgpack.Unmarshal(packed, &from); err != nil {
		return nil, fmt.Errorf("reading the model's settings: %w", err)
	}
	i := slices.IndexFunc(models, func(m Model) bool { return m.Name == from.Model })
	if i < 0 {
		return nil, fmt.Errorf("this executable has no model %q", from.Model)
	}
	r := newRunRequest(models[i])
	for name, values := range from.Flags {
		if err := setFlag(r.flags, name, values); err != nil {
			return nil, err
		}
	}
	r.inputs = from.Inputs
	env := r.newEnv(true)
	env.sealed = true
	return r.builder(env)
}

func setFlag(flags *pflag.FlagSet, name string, values []string) error {
	if f := flags.Lookup(name); f != nil {
		if list, ok := f.Value.(pflag.SliceValue); ok {
			f.Changed = true
			return list.Replace(values)
		}
	}
	return flags.Set(name, values[0])
}
