package sim

import (
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/quorate/quorate/fixtures"
	"github.com/quorate/quorate/quorum"
)

// A chatter broadcasts its input and numbered messages, and logs what it hears.
type chatter struct {
	*Env
	log *[]heard
}

type heard struct {
	at       time.Duration
	from, to int
	text     string
}

const chatterSends = 50

func (c chatter) Start() {
	for i := range chatterSends {
		c.Broadcast(fmt.Appendf(nil, "%02d %s", i, c.Input(1)))
	}
}

func (c chatter) Receive(m *Message) {
	*c.log = append(*c.log, heard{c.Now(), m.From, c.Self, string(m.Bytes)})
}

func (chatter) Timeout(Timer) {}

// chat runs chatters on four nodes, and returns what each heard from node 0.
func chat(t *testing.T, c Config) (*Result, [4][]heard) {
	t.Helper()
	var err error
	if c.Net, err = fixtures.Example("four"); err != nil {
		t.Fatal(err)
	}
	c.Members, c.Slots, c.Patience, c.Links.Delay = c.Net.All(), 1, time.Hour, 100*time.Millisecond
	var log []heard
	r, err := Run(t.Context(), c, func(*World) func(*Env) (Machine, error) {
		return func(e *Env) (Machine, error) { return chatter{e, &log}, nil }
	})
	if err != nil {
		t.Fatal(err)
	}
	var by [4][]heard
	for _, h := range log {
		if h.from == 0 {
			by[h.to] = append(by[h.to], h)
		}
	}
	if !slices.IsSortedFunc(log, func(a, b heard) int { return int((a.at - b.at).Milliseconds()) }) {
		t.Error("time ran backwards")
	}
	return r, by
}

func TestLinks(t *testing.T) {
	for _, c := range []struct {
		Links
		inOrder, once, sentOnce bool
	}{
		{Links{}, true, true, true},
		{Links{Reorder: 0.3}, false, true, true},
		{Links{Loss: 0.3}, false, true, false},
		{Links{Duplicate: 0.3}, false, false, true},
	} {
		r, by := chat(t, Config{Links: c.Links})
		var texts []string
		for _, h := range by[1] {
			texts = append(texts, h.text)
		}
		inOrder, once, sentOnce := slices.IsSorted(texts), len(texts) == chatterSends, r.Messages == 12*chatterSends
		if inOrder != c.inOrder || once != c.once || sentOnce != c.sentOnce || r.Bytes != 6*r.Messages {
			t.Errorf("%+v: in order %v, %d arrivals, %d messages, %d bytes", c.Links, inOrder, len(texts), r.Messages, r.Bytes)
		}
		if slices.Sort(texts); len(slices.Compact(texts)) != chatterSends {
			t.Errorf("%+v: a message never arrived", c.Links)
		}
	}
}

func TestPartitionsHoldMessagesUntilAllHeal(t *testing.T) {
	_, by := chat(t, Config{Partitions: []Partition{
		{Sides: []quorum.NodeSet{quorum.NewNodeSet(1)}, From: 5 * time.Second, Until: 20 * time.Second},
		{Sides: []quorum.NodeSet{quorum.NewNodeSet(1)}, Until: 10 * time.Second},
		{Sides: []quorum.NodeSet{quorum.NewNodeSet(2)}},
	}})
	if len(by[1]) != chatterSends || by[1][0].at < 20*time.Second || len(by[2]) > 0 || by[3][chatterSends-1].at > time.Second {
		t.Errorf("%v", by)
	}
}

func TestACrashEndsSendingAndReceiving(t *testing.T) {
	_, by := chat(t, Config{
		Partitions: []Partition{{Sides: []quorum.NodeSet{quorum.NewNodeSet(1)}, Until: time.Minute}},
		Crashes:    []Crash{{quorum.NewNodeSet(0), time.Second}, {quorum.NewNodeSet(2), time.Millisecond}},
	})
	if len(by[1])+len(by[2]) > 0 || len(by[3]) != chatterSends {
		t.Errorf("%v", by)
	}
}

func TestALiarTellsEachSideOneStory(t *testing.T) {
	_, by := chat(t, Config{Faulty: quorum.NewNodeSet(0), Partitions: []Partition{{Sides: []quorum.NodeSet{quorum.NewNodeSet(3)}, Until: time.Second}}})
	for v, want := range map[int]string{1: "00 a/A#1", 2: "00 a/A#1", 3: "00 a/B#1"} {
		if len(by[v]) != chatterSends || by[v][0].text != want {
			t.Errorf("node %d heard %v", v, by[v])
		}
	}
}

func TestKeys(t *testing.T) {
	net, err := fixtures.Example("four")
	if err != nil {
		t.Fatal(err)
	}
	keys, text := newKeys(net, false), []byte("text")
	signature := keys.Sign(0, text)
	for range 2 {
		if !keys.Verify(0, text, signature) || keys.Verify(1, text, signature) || keys.Verify(0, text[1:], signature) || keys.Verify(9, text, signature) {
			t.Error("a signature is good for its node and payload alone")
		}
	}
	tags := newKeys(net, true)
	tag := tags.Sign(0, text)
	if len(tag) != len(signature) || !tags.Verify(0, text, tag) || tags.Verify(1, text, tag) || tags.Verify(0, text[1:], tag) {
		t.Error("a tag is as long as a signature, and good for its node and payload alone")
	}
	if len(keys.checked) != 3 {
		t.Errorf("%d checks were made for 3 signatures", len(keys.checked))
	}
}
