// Command pipeline sorts its arguments with a sort pump: a row of cells, each of which
// keeps the greatest word that it has seen and passes the others on.
//
//	go run ./examples/pipeline
//	go run ./examples/pipeline --machine line:4 --link-delay 1.4ms pear fig apple
//	go run ./examples/pipeline --machine line:4 --forget-close    # see a deadlock reported
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"strings"

	"github.com/tramsim/tram/node/par"
)

var forgetClose = flag.Bool("forget-close", false, "never tell the first cell that the words have run out")

func main() { par.Main(declare) }

func declare(p *par.Program) error {
	words := flag.Args()
	if len(words) == 0 {
		words = strings.Fields("seq par alt place chan skip stop")
	}
	// Stages that follow each other share a node, or are on consecutive ones.
	stages := len(words) + 2
	stage := func(i int, name string) *par.Process { return p.Process(name).Place(i * p.Machine().Len() / stages) }

	row := []*par.Process{stage(0, "source")}
	for i := range words {
		row = append(row, stage(i+1, fmt.Sprint("cell ", i)))
	}
	row = append(row, stage(stages-1, "sink"))
	var pipes []*par.Chan[string]
	for i := range stages - 1 {
		pipes = append(pipes, par.Connect[string](row[i], row[i+1], fmt.Sprint("pipe ", i)))
	}

	row[0].Do(func(ctx context.Context) error { return source(ctx, words, pipes[0]) })
	for i := range words {
		row[i+1].Do(func(ctx context.Context) error { return cell(ctx, pipes[i], pipes[i+1]) })
	}
	row[stages-1].Do(func(ctx context.Context) error {
		return each(ctx, pipes[len(words)], func(word string) error {
			par.Printf(ctx, "%s\n", word)
			return nil
		})
	})
	return nil
}

func source(ctx context.Context, words []string, out *par.Chan[string]) error {
	for _, word := range words {
		if err := out.Send(ctx, word); err != nil {
			return err
		}
	}
	if !*forgetClose {
		out.Close(ctx)
	}
	return nil
}

func cell(ctx context.Context, in, out *par.Chan[string]) error {
	defer out.Close(ctx)
	greatest, err := in.Recv(ctx)
	if err != nil {
		return err
	}
	err = each(ctx, in, func(word string) error {
		word, greatest = min(word, greatest), max(word, greatest)
		return out.Send(ctx, word)
	})
	if err != nil {
		return err
	}
	return out.Send(ctx, greatest)
}

// each handles the words on a channel until it is closed.
func each(ctx context.Context, in *par.Chan[string], handle func(string) error) error {
	for {
		word, err := in.Recv(ctx)
		if errors.Is(err, par.ErrClosed) {
			return nil
		}
		if err == nil {
			err = handle(word)
		}
		if err != nil {
			return err
		}
	}
}
