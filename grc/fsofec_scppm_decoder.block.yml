id: fsofec_scppm_decoder
label: SCPPM Decoder
flags: [python]

parameters:
- {id: code, label: Code, dtype: raw, default: code}
- {id: iterations, label: Iterations, dtype: int, default: '32'}
- {id: threads, label: Threads, dtype: int, default: '1', hide: part}

inputs:
- {domain: stream, dtype: float}

outputs:
- {domain: stream, dtype: byte}

asserts:
- ${ isinstance(code, fsofec.ScppmCode) }
- ${ 1 <= iterations <= 1000 }
- ${ 1 <= threads <= 256 }

templates:
  imports: from gnuradio import fsofec
  make: fsofec.scppm_decoder(${code}, ${iterations}, ${threads})
  callbacks:
  - set_effort(${iterations})

documentation: |
  The log-likelihood of each slot of each symbol in, without guard slots; k bits out. Each word
  has a "verdict" tag.

  Code: the id of an SCPPM Code block.

  Iterations: at most; it can change while running.

  Threads: they share the codewords, which keep their order.

file_format: 1
