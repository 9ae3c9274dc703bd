id: fsofec_resilient_unpacker
label: Resilient Unpacker
flags: [python]

parameters:
- id: link
  label: Link
  dtype: raw
  default: link

inputs:
- domain: stream
  dtype: float

outputs:
- domain: stream
  dtype: float

asserts:
- ${ fsofec.load_link(link).profile.frame.layout == "resilient" }

templates:
  imports: from gnuradio import fsofec
  make: fsofec.resilient_unpacker(${link})

documentation: |
  The OOK Soft Demodulator's LLRs in; whole codewords out. It reads rate, span and position from
  the headers, and missed frames become erasures.

  Link: the id of an FSO Link block with a resilient profile.

file_format: 1
