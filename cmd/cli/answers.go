package cli

// This file holds the files that a run of a network can write.

import (
	"cmp"
	"fmt"
	"io"
	"path/filepath"
	"strings"

	"github.com/spf13/pflag"

	"github.com/tramsim/tram/internal/textfile"
	"github.com/tramsim/tram/sim"
	"github.com/tramsim/tram/torusnet"
)

// maxMapped bounds a heat map, in which a router takes some hundred bytes a port.
const maxMapped = 1 << 16

type answerFlags struct {
	detail                bool
	packets, hops, follow string
	links, queues         string
	linkMap, queueMap     string
}

func (a *answerFlags) define(flags *pflag.FlagSet) {
	flags.BoolVar(&a.detail, "detail", false, "report fairness, utilization and percentiles of each part of latency, which the default router leaves out for speed")
	flags.StringVar(&a.packets, "packets", "", "write a row for every packet to this CSV `file`")
	flags.StringVar(&a.hops, "hop-log", "", "write every step of the packets named by --follow to this CSV `file`")
	flags.StringVar(&a.follow, "follow", "0", "the `ids` of the packets for --hop-log, as in 0,17,100-120")
	flags.StringVar(&a.links, "links", "", "write each link's utilization to this CSV `file`")
	flags.StringVar(&a.queues, "queues", "", "write each queue's occupancy to this CSV `file`")
	flags.StringVar(&a.linkMap, "heatmap", "", "draw each link's utilization in this SVG `file`")
	flags.StringVar(&a.queueMap, "queue-heatmap", "", "draw each queue's occupancy in this SVG `file`")
}

func (a *answerFlags) apply(env *Env, c *torusnet.Config) error {
	if err := env.onlyIf(env.flags.Changed("hop-log"), "--hop-log", "follow"); err != nil {
		return err
	}
	routers, _ := c.Routers() // the design has been checked
	survey := func(write func(io.Writer, *torusnet.Config, torusnet.Usage) error) func(io.Writer) error {
		return func(w io.Writer) error {
			before := c.Usage
			c.Usage = func(u torusnet.Usage) error {
				if before != nil {
					if err := before(u); err != nil {
						return err
					}
				}
				return write(w, c, u)
			}
			return nil
		}
	}
	taken := map[string]string{}
	for _, file := range []struct {
		flag, path string
		connect    func(io.Writer) error
	}{
		{"packets", a.packets, func(w io.Writer) (err error) { c.Log, err = torusnet.CSVLog(w); return err }},
		{"hop-log", a.hops, func(w io.Writer) error { return a.logHops(w, c) }},
		{"links", a.links, survey(writeLinks)}, {"queues", a.queues, survey(writeQueues)},
		{"heatmap", a.linkMap, survey(drawLinks)}, {"queue-heatmap", a.queueMap, survey(drawQueues)},
	} {
		if !env.flags.Changed(file.flag) {
			continue
		}
		switch ext := strings.ToLower(filepath.Ext(file.path)); {
		case taken[filepath.Clean(file.path)] != "":
			return fmt.Errorf("--%s and --%s name the same file", taken[filepath.Clean(file.path)], file.flag)
		case !strings.HasSuffix(file.flag, "heatmap"):
		case ext != "" && ext != ".svg":
			return fmt.Errorf("--%s writes SVG, so its file cannot end in %s", file.flag, ext)
		case routers > maxMapped:
			return fmt.Errorf("--%s can draw up to %d routers, and there are %d", file.flag, maxMapped, routers)
		}
		taken[filepath.Clean(file.path)] = file.flag
		w, err := env.Create(file.path)
		if err == nil {
			err = file.connect(w)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

const maxFollowed = 1_000_000

func (a *answerFlags) logHops(w io.Writer, c *torusnet.Config) error {
	for _, item := range items(a.follow) {
		low, high, isRange := strings.Cut(item, "-")
		if !isRange {
			high = low
		}
		first, errFirst := textfile.ParseInt(strings.TrimSpace(low))
		last, errLast := textfile.ParseInt(strings.TrimSpace(high))
		if cmp.Or(errFirst, errLast) != nil || last < first {
			return fmt.Errorf("--follow: %q is neither a packet's id nor a range such as 100-120", item)
		}
		if last-first >= int64(maxFollowed-len(c.Follow)) {
			return fmt.Errorf("--follow names more than %d packets", maxFollowed)
		}
		for i := range last - first + 1 {
			c.Follow = append(c.Follow, first+i)
		}
	}
	c.HopLog = func(s torusnet.Step) error {
		_, err := fmt.Fprintf(w, "%d,%d,%s,%s,%s,%s\n", s.ID, s.Cycle, routerCell(c, s.Router), s.Event, routerCell(c, s.Neighbour), vcCell(s.Neighbour, s.VC))
		return err
	}
	_, err := io.WriteString(w, "id,cycle,router,event,neighbour,vc\n")
	return err
}

func routerCell(c *torusnet.Config, id sim.ID) string {
	if id < 0 {
		return ""
	}
	return textfile.Cell(routerName(c, id))
}

func vcCell(neighbour sim.ID, vc int) string {
	if neighbour < 0 {
		return ""
	}
	return fmt.Sprint(vc)
}

func writeLinks(w io.Writer, c *torusnet.Config, u torusnet.Usage) error {
	text := []byte("from,to,port,utilization\n")
	for _, l := range u.Links {
		text = fmt.Appendf(text, "%s,%s,%s,%.6f\n", routerCell(c, l.From), routerCell(c, l.To), l.Port, l.Utilization)
	}
	_, err := w.Write(text)
	return err
}

func writeQueues(w io.Writer, c *torusnet.Config, u torusnet.Usage) error {
	text := []byte("router,neighbour,port,vc,mean,max\n")
	for _, q := range u.Queues {
		text = fmt.Appendf(text, "%s,%s,%s,%s,%.6f,%d\n", routerCell(c, q.Router), routerCell(c, q.Neighbour), q.Port, vcCell(q.Neighbour, q.VC), q.Mean, q.Max)
	}
	_, err := w.Write(text)
	return err
}
