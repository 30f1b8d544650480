#!/usr/bin/env bash
# --report: the page has the run's figures, and a module's names stay text in it.
# shellcheck source=wasm-tests/support/command.sh
source "$(dirname "$0")/../support/command.sh"

cat >in.wat <<'END'
(module
  (func (export "<script>alert('x')</script>&\1b") (param i32) (result i32)
    (i32.add (i32.add (local.get 0) (i32.const 5)) (i32.const 7))))
END
expect 0 -O1 in.wat -o out.wasm --report page.html --stats=json
has page.html "<td>file<td class=n>$(counter input_bytes)<td class=n>$(wc -c <out.wasm)<"
has page.html 'compressed'
has page.html 'What each technique gave'
has page.html '<td>rule<td><code>.*</code><td><code>.*</code><td>proved rule '
has page.html '&#60;script&#62;alert\(&#39;x&#39;\)&#60;/script&#62;&#38;\\x1b'
lacks page.html '<script|src=|href='

# A module pass has a row of its own.
echo '(module (func (export "kept")) (func nop nop))' >unused.wat
expect 0 -O1 unused.wat -o out.wasm --report page.html --skip-pass inline
has page.html '<tr><td>prune<td><td class=n>[1-9]'

expect 0 -O0 in.wat --report page.html
has page.html 'No function changed'
