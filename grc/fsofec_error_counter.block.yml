id: fsofec_error_counter
label: Error Counter
flags: [python]

parameters:
- id: block_length
  label: Block Length
  dtype: int
  default: '1000'
- id: report_blocks
  label: Blocks a Report
  dtype: int
  default: '1000'

inputs:
- label: sent
  domain: stream
  dtype: byte
- label: received
  domain: stream
  dtype: byte

outputs:
- label: BER
  domain: stream
  dtype: float
  optional: true
- label: BLER
  domain: stream
  dtype: float
  optional: true
- domain: message
  id: counts
  optional: true

asserts:
- ${ block_length > 0 and report_blocks > 0 }

templates:
  imports: from gnuradio import fsofec
  make: fsofec.error_counter(${block_length}, ${report_blocks})

documentation: |
  Compares sent bits with received ones. counts() gives the totals, which also go out as a
  dict with each report. The outputs are the BER and BLER of each report alone. Feed "sent"
  from a second source with the same seed: a receiver can hold back more bits than a shared
  buffer does.

  Block Length: bits in a word.

  Blocks a Report: how often it reports.

file_format: 1
