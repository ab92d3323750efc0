// Package textfile is the one reader of users' text files. It takes files as
// editors and spreadsheets save them, and refuses what it would have to guess.
package textfile

import (
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// MaxSize is the most bytes that Read accepts, before or after decompression.
const MaxSize = 1 << 30

// Read returns the text of a file as UTF-8 with \n line ends. The path "-" is
// standard input. The file may be gzipped, and in UTF-8, UTF-16, UTF-32 or
// Windows-1252. Errors start with the file's name.
func Read(path string) ([]byte, error) { return ReadAtMost(path, MaxSize) }

// ReadAtMost is Read with a size limit of the caller's, a whole number of MiB.
func ReadAtMost(path string, limit int) ([]byte, error) {
	text, err := load(path, limit)
	if err == nil {
		text, err = Decode(text, limit)
	}
	if err != nil {
		if pathErr := (*fs.PathError)(nil); errors.As(err, &pathErr) {
			err = pathErr.Err
		}
		return nil, fmt.Errorf("%s: %w", Name(path), err)
	}
	return text, nil
}

// Name returns what messages should call the file at path.
func Name(path string) string {
	if path == "-" {
		return "standard input"
	}
	return path
}

// IsPath reports whether a word that could be a name or a path is meant as a
// path: it is "-", it has a folder or an extension, or such a file exists.
func IsPath(word string) bool {
	info, err := os.Stat(word)
	return word == "-" || strings.ContainsAny(word, `./\`) || err == nil && !info.IsDir()
}

func load(path string, limit int) ([]byte, error) {
	if path == "-" {
		return readAll(os.Stdin, 0, limit)
	}
	f, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer func() { _ = f.Close() }() // nothing was written, so nothing can be lost
	info, err := f.Stat()
	if err != nil {
		return nil, err
	}
	if info.Size() > int64(limit) {
		return nil, tooLarge(limit)
	}
	return readAll(f, int(info.Size()), limit)
}

func readAll(r io.Reader, expected, limit int) ([]byte, error) {
	buf := bytes.NewBuffer(make([]byte, 0, expected+bytes.MinRead))
	if _, err := buf.ReadFrom(io.LimitReader(r, int64(limit)+1)); err != nil {
		return nil, err
	}
	if buf.Len() > limit {
		return nil, tooLarge(limit)
	}
	return buf.Bytes(), nil
}

func tooLarge(limit int) error {
	return fmt.Errorf("larger than the limit of %d MiB", limit>>20)
}

// Decode does for bytes what ReadAtMost does for a file. It does not change
// raw, but may return part of it.
func Decode(raw []byte, limit int) ([]byte, error) {
	if len(raw) > limit {
		return nil, tooLarge(limit)
	}
	if bytes.HasPrefix(raw, []byte("\x1f\x8b")) {
		var err error
		if raw, err = gunzip(raw, limit); err != nil {
			return nil, fmt.Errorf("gzip: %w", err)
		}
	}
	if bytes.HasPrefix(raw, []byte("PK\x03\x04")) {
		return nil, errors.New("a zip archive or a spreadsheet, not text; unpack it or save it as CSV")
	}
	text, err := toUTF8(raw)
	if err != nil {
		return nil, err
	}
	if bytes.IndexByte(text, 0) >= 0 {
		return nil, errors.New("not a text file: it holds NUL bytes")
	}
	text = bytes.TrimLeft(text, "\uFEFF")
	text = bytes.TrimSuffix(text, []byte("\x1a")) // the end-of-file mark of DOS
	if bytes.IndexByte(text, '\r') >= 0 {
		text = unixLines(text)
	}
	return text, nil
}

// gunzip inflates twice. The first pass only counts, so that a small file that
// inflates past the limit is refused without taking the memory.
func gunzip(raw []byte, limit int) ([]byte, error) {
	z, err := gzip.NewReader(bytes.NewReader(raw))
	if err != nil {
		return nil, err
	}
	size, err := io.Copy(io.Discard, io.LimitReader(z, int64(limit)+1))
	if err != nil {
		return nil, err
	}
	if size > int64(limit) {
		return nil, tooLarge(limit)
	}
	if err := z.Reset(bytes.NewReader(raw)); err != nil {
		return nil, err
	}
	return readAll(z, int(size), limit)
}

func toUTF8(raw []byte) ([]byte, error) {
	if wide := wideEncoding(raw); wide != nil {
		text, err := wide.NewDecoder().Bytes(raw)
		if err != nil || bytes.Contains(text, []byte("\uFFFD")) {
			return nil, errors.New("not a text file, or damaged UTF-16 or UTF-32")
		}
		return text, nil
	}
	if utf8.Valid(raw) {
		return raw, nil
	}
	if bytes.HasPrefix(raw, []byte("\uFEFF")) {
		return nil, errors.New("marked as UTF-8, but it is not; save it again as UTF-8")
	}
	return fromWindows(raw)
}

// wideEncoding goes by the byte-order mark or, without one, by where the zero
// bytes of the first character are.
func wideEncoding(raw []byte) encoding.Encoding {
	starts := func(mark string) bool { return bytes.HasPrefix(raw, []byte(mark)) }
	switch {
	case starts("\xff\xfe\x00\x00"):
		return utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)
	case starts("\x00\x00\xfe\xff"):
		return utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)
	case starts("\xff\xfe"), len(raw) >= 2 && raw[0] != 0 && raw[1] == 0:
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	case starts("\xfe\xff"), len(raw) >= 2 && raw[0] == 0 && raw[1] != 0:
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	}
	return nil
}

// fromWindows decodes line by line, so that one Windows-1252 line added to a
// UTF-8 file does not garble the accents on the others.
func fromWindows(raw []byte) ([]byte, error) {
	text := make([]byte, 0, len(raw)+len(raw)/16)
	for line := range bytes.Lines(raw) {
		if utf8.Valid(line) {
			text = append(text, line...)
			continue
		}
		if !looksWestern(line) {
			return nil, fmt.Errorf("line %d is neither UTF-8 nor Windows-1252; save the file as UTF-8", bytes.Count(text, []byte{'\n'})+1)
		}
		for _, b := range line {
			text = utf8.AppendRune(text, charmap.Windows1252.DecodeByte(b))
		}
	}
	return text, nil
}

// looksWestern is false of damaged UTF-8, and of the code pages of other
// scripts, where whole words lie outside ASCII. Any bytes would decode as
// Windows-1252, but these would decode wrongly.
func looksWestern(line []byte) bool {
	run := 0
	for i, b := range line {
		if run++; b < utf8.RuneSelf {
			run = 0
		}
		// Western letters in UTF-8 start with C2, C3 or E2: Â, Ã or â before a symbol.
		if _, size := utf8.DecodeRune(line[i:]); run > 4 || size > 1 && (b <= 0xC3 || size > 2) {
			return false
		}
	}
	return true
}

// unixLines turns CR, CRLF and the CRCRLF of a twice-converted file into LF.
func unixLines(text []byte) []byte {
	out := make([]byte, 0, len(text))
	for {
		line, rest, found := bytes.Cut(text, []byte("\r"))
		out = append(out, line...)
		if !found {
			return out
		}
		if !bytes.HasPrefix(rest, []byte("\n")) && !bytes.HasPrefix(rest, []byte("\r\n")) {
			out = append(out, '\n')
		}
		text = rest
	}
}
