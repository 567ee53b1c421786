package proof

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"
)

// A File is a proof as it is stored: two comment lines, then one RUP step to a
// line, which makes it a DRAT proof too.
type File struct {
	Digest string // of the claim's formula, in hex
	Steps  [][]int32
	Lines  []int // where each step was read
}

const (
	magic     = "c quorate-proof "
	version   = "1"
	subject   = "c formula "
	mostBytes = 1 << 30
)

// Write stores the proof.
func (f *File) Write(w io.Writer) error {
	out := bufio.NewWriter(w)
	if _, err := out.WriteString(magic + version + "\n" + subject + f.Digest + "\n"); err != nil {
		return err
	}
	var line []byte
	for _, step := range f.Steps {
		line = line[:0]
		for _, lit := range step {
			line = append(strconv.AppendInt(line, int64(lit), 10), ' ')
		}
		line = append(line, "0\n"...)
		if _, err := out.Write(line); err != nil {
			return err
		}
	}
	return out.Flush()
}

// Read loads a proof.
func Read(r io.Reader) (*File, error) {
	limited := &io.LimitedReader{R: r, N: mostBytes + 1}
	f, lines := &File{}, bufio.NewScanner(limited)
	lines.Buffer(nil, 16<<20)
	n := 0
	for lines.Scan() {
		if n++; limited.N <= 0 {
			return nil, errors.New("the proof is larger than the limit of 1 GiB")
		}
		if err := f.readLine(n, strings.TrimSpace(lines.Text())); err != nil {
			return nil, fmt.Errorf("line %d: %w", n, err)
		}
	}
	if err := lines.Err(); err != nil {
		return nil, fmt.Errorf("line %d: %w", n+1, err)
	}
	if n < 2 {
		return nil, errors.New("the proof is empty or cut short")
	}
	return f, nil
}

func (f *File) readLine(n int, line string) error {
	switch {
	case n == 1:
		if v, ok := strings.CutPrefix(line, magic); !ok {
			return errors.New("this is not a proof written by quorate's --proof")
		} else if v != version {
			return fmt.Errorf("the proof is not of version %s; a newer quorate may read it", version)
		}
	case n == 2:
		var ok bool
		if f.Digest, ok = strings.CutPrefix(line, subject); !ok {
			return errors.New("expected the digest of the formula")
		}
	case line != "" && line[0] != 'c':
		step, err := ParseStep(line)
		f.Steps, f.Lines = append(f.Steps, step), append(f.Lines, n)
		return err
	}
	return nil
}

// ParseStep reads a clause in DIMACS form.
func ParseStep(line string) ([]int32, error) {
	words := strings.Fields(line)
	if len(words) == 0 || words[len(words)-1] != "0" {
		return nil, errors.New("the step does not end with 0")
	}
	step := make([]int32, len(words)-1)
	for i := range step {
		lit, err := strconv.ParseInt(words[i], 10, 32)
		if err != nil || lit == 0 {
			return nil, fmt.Errorf("word %d is not a literal", i+1)
		}
		step[i] = int32(lit)
	}
	return step, nil
}
