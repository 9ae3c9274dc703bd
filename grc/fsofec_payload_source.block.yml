id: fsofec_payload_source
label: Payload Source
flags: [python]

parameters:
- id: link
  label: Link
  dtype: raw
  default: link
- id: path
  label: File
  dtype: file_open
  default: ''
- id: raw
  label: Raw
  dtype: bool
  default: 'False'
- id: repeat
  label: Repeat
  dtype: bool
  default: 'False'

outputs:
- domain: stream
  dtype: byte

asserts:
- ${ path != "" }

templates:
  imports: from gnuradio import fsofec
  make: fsofec.PayloadSource(${link}, ${path}, ${raw}, ${repeat})

documentation: |
  A file as the bits that fsofec tx would send. Connect it to an FSO Transmitter.

  Link: the id of an FSO Link block, or a link's name in quotes.

  File: the payload.

  Raw: plain bits padded with 01, in place of checked segments.

  Repeat: start again at the end.

file_format: 1
