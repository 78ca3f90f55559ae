// Prints `kind start end`, in bytes, for each string, comment and number of the Go text on
// standard input. Exits with 1 if Go's scanner finds an error.
package main

import (
	"bufio"
	"fmt"
	"go/scanner"
	"go/token"
	"io"
	"os"
)

var kinds = map[token.Token]string{
	token.STRING: "string", token.CHAR: "string", token.COMMENT: "comment",
	token.INT: "number", token.FLOAT: "number", token.IMAG: "number",
}

// end finds where a literal ends. The scanner leaves carriage returns out of its text.
func end(text []byte, at int, literal string) int {
	for matched := 0; matched < len(literal); at++ {
		if text[at] == literal[matched] {
			matched++
		}
	}
	return at
}

func main() {
	text, err := io.ReadAll(os.Stdin)
	if err != nil {
		panic(err)
	}
	file := token.NewFileSet().AddFile("", -1, len(text))
	var tokens scanner.Scanner
	tokens.Init(file, text, func(token.Position, string) { os.Exit(1) }, scanner.ScanComments)
	out := bufio.NewWriter(os.Stdout)
	defer out.Flush()
	for place, next, literal := tokens.Scan(); next != token.EOF; place, next, literal = tokens.Scan() {
		if kind, wanted := kinds[next]; wanted {
			start := file.Offset(place)
			fmt.Fprintln(out, kind, start, end(text, start, literal))
		}
	}
}
