id: fsofec_payload_sink
label: Payload Sink
flags: [python]

parameters:
- id: link
  label: Link
  dtype: raw
  default: link
- id: path
  label: File
  dtype: file_save
  default: ''

inputs:
- domain: stream
  dtype: byte

asserts:
- ${ path != "" }

templates:
  imports: from gnuradio import fsofec
  make: fsofec.PayloadSink(${link}, ${path})

documentation: |
  Puts a file together from an FSO Receiver's bits, from any starting point. It is written as
  soon as it is whole, or with its holes listed when the flowgraph stops. A stream of datagrams
  is joined, as by fsofec rx.

  Link: the id of an FSO Link block, or a link's name in quotes.

  File: where the payload goes.

file_format: 1
